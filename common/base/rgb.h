// SPDX-License-Identifier: LGPL-2.1-or-later
// Between colours as people name them and as video stores them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace mvd {

/// Limited-range BT.601 Y, Cb and Cr, unrounded, of gamma-coded components from 0 to 1.
constexpr std::array<float, 3> rgb_to_bt601(float red, float green, float blue) {
  const float luma = 0.299F * red + 0.587F * green + 0.114F * blue;
  return {16 + 219 * luma, 128 + 224 / 1.772F * (blue - luma), 128 + 224 / 1.402F * (red - luma)};
}

constexpr uint8_t nearest_byte(float value) {
  return static_cast<uint8_t>(static_cast<int>(2 * std::clamp(value, 0.F, 255.F) + 1) >> 1);
}

}  // namespace mvd
