// SPDX-License-Identifier: LGPL-2.1-or-later
// Version 1's fast method, which is only read: a palette, then slices that are decoded side by side.
#pragma once

#include <vector>

#include "common/base/workers.h"
#include "common/codecs/lossless/palette.h"
#include "common/codecs/lossless/v1/fast_slice.h"

namespace mvd::lossless::v1 {

/// Decodes the maps of one view. Each map draws on the one before it.
class FastDecoder {
 public:
  /// Forgets all earlier maps.
  void restart();

  Plane<uint16_t> decode(ByteReader& in, Size size, int bits, const Workers& workers);

 private:
  void open_slices(Size size);

  Palette palette_;
  std::vector<FastSlice> slices_;
};

}  // namespace mvd::lossless::v1
