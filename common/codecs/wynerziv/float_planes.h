// SPDX-License-Identifier: LGPL-2.1-or-later
// The filters that side information is made with. They are our own, so that a decoder needs no imaging library.
#pragma once

#include "common/base/plane.h"

namespace mvd::wynerziv {

/// Bilinear, at the nearest place inside the picture.
inline float sample_at(const PlaneView<float>& picture, float x, float y) {
  // Places are rounded to 32nds of a sample. Which planes of a stream with too few bits decode hangs on the side
  // information, so this is as fixed as the format. The order of the arguments sends a place that is no number to 0.
  constexpr float kSteps = 32;
  // Adding it leaves a float no bits below a step.
  constexpr float kRounder = 0x1.8p23F / kSteps;
  const auto within = [](float place, int last) {
    return (std::min(static_cast<float>(last), std::max(0.F, place)) + kRounder) - kRounder;
  };
  const int right = picture.width() - 1;
  const int bottom = picture.height() - 1;
  x = within(x, right);
  y = within(y, bottom);
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  const auto across = [&](const float* row) {
    return row[left] + (x - static_cast<float>(left)) * (row[std::min(left + 1, right)] - row[left]);
  };
  const float upper = across(picture.row(top));
  const float lower = across(picture.row(std::min(top + 1, bottom)));
  return upper + (y - static_cast<float>(top)) * (lower - upper);
}

/// The mean over each sample's area where it shrinks, and linear interpolation where it grows.
Plane<float> resized(const Plane<float>& plane, Size size);
/// `picture` at each place + step * (x, y), interpolated linearly; beyond its border, the nearest sample.
Plane<float> moved(const Plane<float>& picture, const PlaneView<float>& x, const PlaneView<float>& y, float step);
/// Replaces each sample by the median of the 3x3 around it.
void median_filter(const PlaneView<float>& plane);

}  // namespace mvd::wynerziv
