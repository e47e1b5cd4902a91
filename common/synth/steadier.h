// SPDX-License-Identifier: LGPL-2.1-or-later
// Depth that is steady in time.
#pragma once

#include "common/geometry/warp.h"

namespace mvd::synth {

/// Takes the flicker out of one view's depth. Where the picture stays the same, noise is averaged away, a reading
/// outlasts a hole, and a jump must last a few frames to be believed.
class DepthSteadier {
 public:
  /// `depth` is 1/z, with 0 for a hole, and so is the result, which holds until the next call. `luma` is from the same
  /// camera, at any size, or is empty. `before` is where `camera` stood for the last call.
  Plane<const float> steady(const PlaneView<const float>& depth, const PlaneView<const uint8_t>& luma,
                            const PlacedCamera& camera, const Pose& before, const Workers& workers);

 private:
  // See SteadyRow.
  struct Memory {
    Plane<float> depth;
    Plane<uint8_t> luma;
    Plane<uint8_t> ages;
  };

  void fetch_row(const Projection& back, int y, const float* readings, PointRow& places, const Memory& to) const;

  Memory memory_;
  // Places are rounded differently in each frame, so that moves of less than a pixel add up.
  float rounding_ = 0;
};

}  // namespace mvd::synth
