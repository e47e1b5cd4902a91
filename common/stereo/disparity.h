// SPDX-License-Identifier: LGPL-2.1-or-later
// Disparity for a row of views that have only texture. docs/stereo.md has the method.
#pragma once

#include "common/base/frame.h"
#include "common/base/speed_preset.h"
#include "common/base/workers.h"
#include "common/stereo/matcher.h"

namespace mvd::stereo {

struct Settings {
  /// In pixels; 0 finds it for each frame.
  int max_disparity = 0;
  bool fill_holes = true;
  SpeedPreset preset = SpeedPreset::Fast;
};

struct Estimate {
  /// Each has depth and geometry, and a texture only if that had to be rectified.
  std::vector<View> views;
  /// The widest search, in pixels.
  int max_disparity = 0;
  /// The share of samples that passed the left-right check, in the worst pair of views.
  double matched = 1;

  bool is_doubtful() const;
};

/// Matches each view with the one before it, and view 0 with view 1. Throws Fault::Input for views that cannot be.
Estimate estimate(const Frame& frame, const Settings& settings, Matcher matcher, const Workers& workers);

}  // namespace mvd::stereo
