// SPDX-License-Identifier: LGPL-2.1-or-later
// The context-mixing model behind every binary mask. For whole masks use mask_coder.h.
#pragma once

#include <vector>

#include "common/base/plane.h"
#include "common/entropy/context.h"
#include "common/entropy/mixing.h"

namespace mvd {

/// Samples are 0 or 1.
using MaskView = PlaneView<const uint8_t>;

/// A mask among its neighbours, which the caller fills in.
struct MaskWindow {
  static constexpr int kMargin = 4;
  /// Two fixed neighbours alone, or with one of three more (Zamarin et al.).
  static constexpr int kTemplates = 4;

  /// With kMargin samples to the left, to the right and above. Those to the right of its rows are overwritten.
  PlaneView<uint8_t> mask;
  /// A similar mask, with kMargin samples all round; or empty.
  MaskView reference;
  /// Where this is 0, a sample costs nothing and is overwritten with a neighbour's value; or empty.
  MaskView wanted;
  int adaptive_template = 0;
  /// How often each sample has been 1 in earlier masks, from 0 to 255, with one more column and row; or empty. It takes
  /// the place of the adaptive template.
  PlaneView<const uint8_t> history;
};

/// It starts out knowing straight and round outlines, and learns from each mask that it codes.
class MaskModel {
 public:
  MaskModel();

  /// For BinaryEncoder, BinaryDecoder and BinaryCounter.
  template <class Coder>
  void code(Coder& coder, const MaskWindow& window);

  /// Roughly what code() would spend, from one context. Like code(), it overwrites unwanted samples.
  int64_t estimate(const MaskWindow& window) const;
  /// Flips samples wherever that lowers the estimate plus the penalties, and returns the new estimate. A penalty is
  /// what a 1 costs more than a 0, in cost units. The mask has at most 64 samples a side.
  int64_t simplify(const MaskWindow& window, PlaneView<const int32_t> penalties, int passes) const;
  /// What each adaptive template alone would spend.
  std::array<int64_t, MaskWindow::kTemplates> template_costs(const MaskWindow& window) const;

 private:
  static constexpr size_t kInputs = 7;
  struct Untrained {};
  explicit MaskModel(Untrained);
  static const MaskModel& pretrained();

  std::vector<Context> contexts_;
  std::vector<Mixer<kInputs>> mixers_;
  std::array<AdaptiveBit<1023>, 4> calm_runs_;
  std::array<AdaptiveBit<1023>, 8> calm_samples_;
  std::array<std::array<AdaptiveBit<1023>, 7>, 4> calm_histories_;
};

}  // namespace mvd
