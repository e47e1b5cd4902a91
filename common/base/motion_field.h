// SPDX-License-Identifier: LGPL-2.1-or-later
// The motion of a conventionally coded picture, which depth may inherit.
#pragma once

#include "common/base/plane.h"

namespace mvd {

/// The motion of one 8x8 block of an H.264 picture, as its stream gives it.
struct BlockMotion {
  static constexpr int kBlockSide = 8;

  /// Where the block came from in the picture before, in quarter samples.
  int16_t dx = 0;
  int16_t dy = 0;
  /// Of the partition that holds the block: 8 or 16, or 0 for an intra block.
  uint8_t partition_width = 0;
};

using MotionField = Plane<const BlockMotion>;

}  // namespace mvd
