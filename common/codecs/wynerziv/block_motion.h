// SPDX-License-Identifier: LGPL-2.1-or-later
// Motion by blocks, and overlapped compensation with it.
#pragma once

#include "common/codecs/wynerziv/matching.h"

namespace mvd::wynerziv {

inline constexpr int kMotionBlockSide = 8;

/// A vector for each block.
Motion block_motion(const Match& match);

/// Each sample is a blend of `picture` under the vectors of the four nearest blocks, times `step`. The picture may have
/// half the size that was matched, with blocks of half the `side`.
Plane<float> compensate_overlapped(const Plane<float>& picture, const Motion& blocks, float step, int side);

}  // namespace mvd::wynerziv
