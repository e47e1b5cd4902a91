// SPDX-License-Identifier: LGPL-2.1-or-later
// Making real depth fit to warp: steady in time, without holes, and as large as its texture.
#pragma once

#include "common/geometry/warp.h"

namespace mvd::synth {

/// Takes the flicker out of one view's depth. Where the picture stands still, noise is averaged away, a reading
/// outlasts a hole, and a jump must last a few frames to be believed.
class DepthSteadier {
 public:
  /// `luma` shows the same scene as `depth`, at any size.
  void steady(const PlaneView<float>& depth, const PlaneView<const uint8_t>& luma, const Workers& workers);

 private:
  struct Trust {
    /// When the depth was last confirmed.
    uint8_t luma;
    /// Grows with each frame that disagrees.
    uint8_t doubt;
  };

  Plane<float> believed_;
  Plane<Trust> trust_;
};

/// Fills holes from the background, without the ragged edges that rows filled one by one would have.
void close_holes(const PlaneView<float>& depth, const Workers& workers);

/// `depth`, which has no holes, at the size of `luma`: smooth within surfaces, and with its edges on the picture's.
Plane<float> enlarged(const PlaneView<const float>& depth, const PlaneView<const uint8_t>& luma,
                      const Workers& workers);

}  // namespace mvd::synth
