// SPDX-License-Identifier: LGPL-2.1-or-later
// From the textures of a rectified pair to their disparities.
#pragma once

#include "common/stereo/disparity.h"

namespace mvd::stereo {

struct MatchedPair {
  /// The left view's first.
  std::array<Disparities, 2> disparities;
  /// As in Estimate.
  int max_disparity = 0;
  double matched = 0;
};

MatchedPair match_pair(const Texture& left, const Texture& right, const Settings& settings, Matcher matcher,
                       const Workers& workers);

}  // namespace mvd::stereo
