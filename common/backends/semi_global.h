// SPDX-License-Identifier: LGPL-2.1-or-later
// Hirschmüller's semi-global matching, through OpenCV.
#pragma once

#include "common/stereo/matcher.h"

namespace mvd {

/// A stereo::Matcher. It runs on the calling thread.
stereo::Disparities match_semi_globally(const stereo::Colours& left, const stereo::Colours& right, int max_disparity);

}  // namespace mvd
