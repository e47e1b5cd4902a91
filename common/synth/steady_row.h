// SPDX-License-Identifier: LGPL-2.1-or-later
// DepthSteadier's inner loop.
#pragma once

#include <cstdint>

namespace mvd::synth {

/// Readings whose distances differ by less than this share are of one surface.
inline constexpr float kSameSurfaceShare = 0.04F;

/// What is remembered of a row from frame to frame.
struct SteadyRow {
  /// The age of a sample that has no reading. Its depth may then be anything.
  static constexpr uint8_t kNoReading = UINT8_MAX;

  /// The age at which a reading gives way to any other, or to a hole.
  static constexpr uint8_t kOldest = 32;

  float* depth;
  /// As it was when the depth was last confirmed.
  uint8_t* luma;
  /// Grows with each frame that disagrees.
  uint8_t* ages;
};

/// Takes in a frame's readings, which are 1/z or 0. The depth of a sample that is left with none is 0.
void steady_row(const float* readings, const uint8_t* luma, int width, SteadyRow row);
void steady_row_plain(const float* readings, const uint8_t* luma, int width, SteadyRow row);

}  // namespace mvd::synth
