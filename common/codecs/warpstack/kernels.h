// SPDX-License-Identifier: LGPL-2.1-or-later
// The warp stack's smoothing kernel. With `plain`, it runs one lane at a time, which is its definition.
#pragma once

#include "common/codecs/warpstack/levels.h"

namespace mvd::warpstack {

inline constexpr int kBlocksAtOnce = 16;

/// Rows whose samples are sorted by column modulo 8, so that a vector holds the same sample of neighbouring blocks.
/// Row 8 * y + x % 8 of each plane has sample (x, y) at x / 8.
struct CombedRows {
  PlaneView<const float> samples;
  PlaneView<float> sums;
  PlaneView<float> weights;
};

/// For kBlocksAtOnce 8x8 blocks side by side from (x, y): drops the DCT coefficients below `threshold`, and adds the
/// result to the sums, weighted by how few coefficients are left.
void add_denoised_blocks(const CombedRows& rows, int x, int y, float threshold, bool plain = false);

}  // namespace mvd::warpstack
