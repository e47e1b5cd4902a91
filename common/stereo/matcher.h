// SPDX-License-Identifier: LGPL-2.1-or-later
// What a stereo matcher is given, and gives back.
#pragma once

#include <array>

#include "common/base/plane.h"

namespace mvd::stereo {

/// Disparities count so many units to a pixel. 0 is a hole.
inline constexpr int kUnitsPerPixel = 16;
/// In pixels. Its units fit 15 bits.
inline constexpr int kMaxDisparity = 2000;

/// Y, Cb and Cr.
using Colour = std::array<uint8_t, 3>;
using Colours = Plane<const Colour>;
using Disparities = Plane<int16_t>;

/// How far left each sample of `left` lies in `right`, up to `max_disparity` pixels. Both have one size.
using Matcher = Disparities (*)(const Colours& left, const Colours& right, int max_disparity);

}  // namespace mvd::stereo
