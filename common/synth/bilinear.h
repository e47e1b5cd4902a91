// SPDX-License-Identifier: LGPL-2.1-or-later
// Reading single points between a picture's samples.
#pragma once

#include "common/base/plane.h"

namespace mvd::synth {

/// The place lies within the picture, or less than a pixel outside it.
inline float bilinear(const PlaneView<const uint8_t>& picture, float x, float y) {
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  const int right = std::min(left + 1, picture.width() - 1);
  const auto along = [&, share = std::max(x - static_cast<float>(left), 0.F)](const uint8_t* row) {
    return static_cast<float>(row[left]) + share * static_cast<float>(row[right] - row[left]);
  };
  const float upper = along(picture.row(top));
  const float lower = along(picture.row(std::min(top + 1, picture.height() - 1)));
  return upper + std::max(y - static_cast<float>(top), 0.F) * (lower - upper);
}

}  // namespace mvd::synth
