// SPDX-License-Identifier: LGPL-2.1-or-later
// The method for live use: a palette, then slices that are coded side by side.
#pragma once

#include <vector>

#include "common/base/workers.h"
#include "common/codecs/lossless/fast_slice.h"
#include "common/codecs/lossless/palette.h"

namespace mvd::lossless {

/// Codes the maps of one view, in one direction. Each map draws on the one before it.
class FastCoder {
 public:
  /// Forgets all earlier maps.
  void restart();

  void encode(const DepthMap& depth, std::optional<uint16_t> hole, const Workers& workers, ByteWriter& out);
  Plane<uint16_t> decode(ByteReader& in, Size size, int bits, const Workers& workers);

 private:
  void open_slices(Size size);

  Palette palette_;
  std::vector<FastSlice> slices_;
};

}  // namespace mvd::lossless
