// SPDX-License-Identifier: LGPL-2.1-or-later
// A band of rows of the mixing method, with the model that it has learnt.
#pragma once

#include <span>
#include <variant>

#include "common/base/plane.h"
#include "common/codecs/lossless/error_bound.h"
#include "common/codecs/lossless/quick_model.h"
#include "common/codecs/lossless/thorough_model.h"

namespace mvd::lossless {

/// A palette as the mixing method reads it.
struct RankTables {
  /// By value: its rank, or else the nearest, and kAbsent for the hole.
  std::vector<int32_t> ranks;
  /// By rank.
  std::span<const uint16_t> values;
  uint16_t hole = 0;
};

/// Maps that both ends have. Either may be empty.
struct References {
  PlaneView<const uint16_t> first;
  PlaneView<const uint16_t> second;
  /// The first is warped from another view.
  bool warped = false;
  /// Of the map itself: see Place.
  bool stepped = false;
};

/// What the encoder codes.
struct Choices {
  /// Each sample on its nearest rung.
  PlaneView<const uint16_t> rounded;
  PlaneView<const uint16_t> original;
  /// Null where the map must be exact.
  const Ladder* ladder = nullptr;
};

class MixingSlice {
 public:
  /// Rows `top` up to `end` of maps that are `width` wide.
  MixingSlice(int width, int top, int end, bool thorough);

  /// Both write the slice's rows of `samples`.
  Bytes encode(const Choices& choices, const References& references, const RankTables& tables,
               const PlaneView<uint16_t>& samples);
  void decode(ByteSpan bytes, const References& references, const RankTables& tables,
              const PlaneView<uint16_t>& samples);

 private:
  template <class Coder, class Model>
  void code(Coder& coder, Model& model, const Choices& choices, const References& references, const RankTables& tables,
            const PlaneView<uint16_t>& samples);

  int top_;
  int end_;
  std::variant<QuickModel, ThoroughModel> model_;
  // With a margin. Where this map is not yet coded, they are still those of the map before.
  Size error_size_;
  std::vector<int16_t> errors_;
};

}  // namespace mvd::lossless
