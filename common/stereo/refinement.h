// SPDX-License-Identifier: LGPL-2.1-or-later
// What follows the matcher. Each step gives one view's disparities anew, from both views'.
#pragma once

#include "common/stereo/matcher.h"

namespace mvd::stereo {

/// One view of a rectified pair.
struct Side {
  Colours colours;
  Disparities disparities;
  /// -1 for the left view, whose points lie further left in the other, and 1 for the right.
  int direction;
};

/// The left-right check: a disparity stays if the point that it leads to has about the same one.
Disparities checked(const Side& own, const Side& other);

/// The matcher's fractions lean towards whole pixels. One step of Lucas and Kanade's method, within each surface,
/// finds better ones, and averages where the picture is flat.
Disparities polished(const Side& own, const Side& other);

/// A hole takes the disparity that reaches it by the cheapest path: a short one, through colours like those at its
/// start, along which the other view does not contradict it. Holes remain only if there is nothing else.
Disparities filled(const Side& own, const Side& other);

/// Near edges, each disparity becomes a weighted median of 5 by 5 around it, `spacing` apart. One counts for more if
/// its colour is like this sample's, and if the other view bears it out here.
Disparities aligned(const Side& own, const Side& other, int spacing);

}  // namespace mvd::stereo
