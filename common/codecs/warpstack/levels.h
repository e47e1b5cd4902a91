// 8-bit pictures as the hybrid core's levels, and the quantiser that goes with a qp.
#pragma once

#include "common/base/frame.h"
#include "common/hybrid/intra.h"
#include "common/hybrid/residual.h"

namespace mvd::warpstack {

using hybrid::Level;
using hybrid::Levels;

inline constexpr int kFractionBits = 4;
inline constexpr int kTopLevel = UINT8_MAX << kFractionBits;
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

/// Fills `to` with the samples from (x, y) on; beyond its edges the picture repeats them.
void read_levels(const PlaneView<const uint8_t>& from, int x, int y, const PlaneView<Level>& to);
Plane<Level> levels_of(const PlaneView<const uint8_t>& from, Size size);
/// Rounds as many levels as `to` holds.
void write_samples(Levels from, const PlaneView<uint8_t>& to);
/// In squared levels, for pictures of any size whose width is a multiple of 4.
int64_t picture_error(Levels a, Levels b);

/// Around the square at (x, y), smoothed as in H.264. Without `below_left`, it ends at the square's last row.
hybrid::Border border_of(Levels picture, int x, int y, int side, bool below_left);

/// For a step in levels.
hybrid::Quantiser quantiser_of(int step);

}  // namespace mvd::warpstack
