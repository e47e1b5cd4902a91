// SPDX-License-Identifier: LGPL-2.1-or-later
// One slice of the fast method: palette ranks, predicted diagonal by diagonal, under adaptive rANS.
#pragma once

#include <vector>

#include "common/codecs/lossless/palette.h"
#include "common/codecs/lossless/v1/diagonals.h"
#include "common/codecs/lossless/v1/fast_model.h"
#include "common/codecs/lossless/v1/rans.h"

namespace mvd::lossless::v1 {

class FastSlice {
 public:
  /// No symbol is ever certain, so even a flat slice takes a byte for so many samples.
  static constexpr size_t kMostSamplesPerByte = 8192;

  explicit FastSlice(Size size);

  /// Forgets the statistics and the map before.
  void restart();
  void decode(ByteSpan bytes, const Palette& palette, const PlaneView<uint16_t>& samples);

 private:
  // In diagonal order. A hole takes the rank that was predicted for it, so that predictions carry across holes.
  struct Map {
    std::vector<uint16_t> ranks;
    std::vector<uint16_t> holes;
  };

  void begin_map(const Palette& palette);
  Neighbours predict_diagonal(int t);
  void store_diagonal(int t);

  Diagonals diagonals_;
  Map current_;
  Map previous_;
  // Since the restart, with the one in hand.
  uint64_t maps_ = 0;
  std::vector<SymbolTable> tables_;

  // Of the diagonal in hand.
  std::vector<uint16_t> predictions_;
  std::vector<uint16_t> contexts_;
  std::vector<uint16_t> symbols_;
  std::vector<uint16_t> ranks_;
};

}  // namespace mvd::lossless::v1
