// SPDX-License-Identifier: LGPL-2.1-or-later
// The method for live use: a palette, then slices that are coded side by side.
#pragma once

#include <vector>

#include "common/base/workers.h"
#include "common/codecs/lossless/fast_slice.h"

namespace mvd::lossless {

/// Codes the maps of one view from a key frame on, in one direction. Each map may draw on the one before it.
class FastCoder {
 public:
  void encode(const DepthMap& depth, std::optional<uint16_t> hole, const Workers& workers, ByteWriter& out);
  Plane<const uint16_t> decode(ByteReader& in, Size size, int bits, const Workers& workers);

 private:
  Palette palette_;
  std::vector<FastSlice> slices_;
  Plane<const uint16_t> before_;
};

}  // namespace mvd::lossless
