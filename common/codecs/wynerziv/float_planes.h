// SPDX-License-Identifier: LGPL-2.1-or-later
// The filters that side information is made with. They are our own, so that a decoder needs no imaging library.
#pragma once

#include "common/base/plane.h"

namespace mvd::wynerziv {

/// The mean over each sample's area where it shrinks, and linear interpolation where it grows.
Plane<float> resized(const Plane<float>& plane, Size size);
/// `picture` at each place + step * (x, y), interpolated linearly; beyond its border, the nearest sample.
Plane<float> moved(const Plane<float>& picture, const PlaneView<float>& x, const PlaneView<float>& y, float step);
/// Replaces each sample by the median of the 3x3 around it.
void median_filter(const PlaneView<float>& plane);

}  // namespace mvd::wynerziv
