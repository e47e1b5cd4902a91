// SPDX-License-Identifier: LGPL-2.1-or-later
// A view's colour and depth, brought together for programs that want both at each sample.
#pragma once

#include <span>

#include "common/geometry/warp.h"

namespace mvd {

inline constexpr int kRgbaBytes = 4;

/// Each view with all its pictures at one size, as its texture's or its depth's camera would see them through a lens
/// with no distortion. Nothing is invented: depth that was not measured is a hole, if its format has one, and colour
/// that was not seen is black.
Frame aligned(const Frame& frame, Role to, const Workers& workers);

/// As write_points(), but in the world. A view with no pose stands at the origin.
void write_world_points(const Frame& frame, int view, std::span<float> into);

/// Red, green, blue and alpha for each depth sample, row by row. All are 0 for a hole, and for a point that lies
/// outside the colour picture or is hidden from its camera. The view has both pictures.
void write_point_colours(const Frame& frame, int view, std::span<uint8_t> into, const Workers& workers);

}  // namespace mvd
