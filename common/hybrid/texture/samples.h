// SPDX-License-Identifier: LGPL-2.1-or-later
// 8-bit samples as levels, and levels between whole positions.
#pragma once

#include "common/hybrid/picture.h"

namespace mvd::hybrid {

inline constexpr int kTextureShift = 4;
inline constexpr int kWhitest = UINT8_MAX << kTextureShift;

/// Fills `to` with the samples from (x, y) on; beyond its edges the picture repeats them.
void read_levels(const PlaneView<const uint8_t>& from, int x, int y, const PlaneView<Level>& to);
/// Rounds as many levels as `to` holds.
void write_samples(Levels from, const PlaneView<uint8_t>& to);

inline constexpr int kTapsBefore = 3;
/// The block that lies 0 to 7 eighths of a sample to the right of `from`, and as many below; not both 0. Each way that
/// it moves, it reads kTapsBefore samples before the block and four after. It does not clamp to kWhitest.
void shift_by_eighths(Levels from, int right, int down, const PlaneView<Level>& out);

}  // namespace mvd::hybrid
