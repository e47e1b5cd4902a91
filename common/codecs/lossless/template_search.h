// SPDX-License-Identifier: LGPL-2.1-or-later
// The greedy choice of a bit plane's template.
#pragma once

#include <span>
#include <vector>

#include "common/codecs/lossless/window.h"

namespace mvd::lossless {

/// A bit, and the lanes that speak for a one and for a zero.
struct Evidence {
  LaneMask ones;
  LaneMask zeros;
  bool bit;
};

inline constexpr int kLongestTemplate = 15;

/// Adds, again and again, the lane that shortens the adaptive code of the bits most, until none does.
std::vector<int> choose_template(std::span<const Evidence> bits);

}  // namespace mvd::lossless
