// SPDX-License-Identifier: LGPL-2.1-or-later
// 8-bit pictures as the hybrid core's levels, and the quantiser that goes with a qp.
#pragma once

#include "common/base/frame.h"
#include "common/hybrid/intra.h"
#include "common/hybrid/residual.h"
#include "common/hybrid/texture/samples.h"

namespace mvd::warpstack {

using hybrid::Level;
using hybrid::Levels;
using hybrid::write_samples;

inline constexpr int kFractionBits = hybrid::kTextureShift;
inline constexpr int kTopLevel = hybrid::kWhitest;
/// Mid-grey, which also stands for a difference of nothing.
inline constexpr Level kMiddle = 128 << kFractionBits;
/// The side of the smallest luma block. Pictures are padded to whole cells.
inline constexpr int kCell = 8;

inline Size in_cells(Size size) {
  return {divide_up(size.width, kCell), divide_up(size.height, kCell)};
}

inline Size padded(Size size) {
  return {in_cells(size).width * kCell, in_cells(size).height * kCell};
}

Plane<Level> levels_of(const PlaneView<const uint8_t>& from, Size size);
/// In squared levels, for pictures of any size whose width is a multiple of 4.
int64_t picture_error(Levels a, Levels b);

/// Around the square at (x, y), smoothed as in H.264. Without `below_left`, it ends at the square's last row.
hybrid::Border border_of(Levels picture, int x, int y, int side, bool below_left);

/// For a step in levels.
hybrid::Quantiser quantiser_of(int step);

}  // namespace mvd::warpstack
