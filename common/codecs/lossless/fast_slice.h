// SPDX-License-Identifier: LGPL-2.1-or-later
// One slice of the fast method: palette ranks, predicted diagonal by diagonal, under adaptive rANS.
#pragma once

#include "common/codecs/lossless/fast_model.h"
#include "common/codecs/lossless/palette.h"
#include "common/entropy/vector_rans.h"

namespace mvd::lossless {

/// Keeps only what it has learnt of the symbols. `before` is the slice's part of the map before, or empty.
class FastSlice {
 public:
  /// A diagonal has a sample of each row, and is one batch.
  static constexpr int kMostRows = kLongestBatch;
  /// No symbol is ever certain, so even a flat slice takes a byte for so many samples.
  static constexpr int64_t kMostSamplesPerByte = 8192;

  explicit FastSlice(Kernels kernels = Kernels::Vector) : kernels_(kernels) {}

  Bytes encode(const PlaneView<const uint16_t>& samples, const PlaneView<const uint16_t>& before,
               const Palette& palette);
  void decode(ByteSpan bytes, const PlaneView<const uint16_t>& before, const Palette& palette,
              const PlaneView<uint16_t>& samples);

 private:
  Distributions& distributions();

  Kernels kernels_;
  Distributions distributions_;
  // The encoder's choice for the last map.
  Temporal temporal_ = Temporal::Nothing;
};

}  // namespace mvd::lossless
