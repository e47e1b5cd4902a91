// SPDX-License-Identifier: LGPL-2.1-or-later
// Making real depth fit to warp: steady in time, without holes, and as large as its texture.
#pragma once

#include "common/geometry/warp.h"

namespace mvd::synth {

/// Takes the flicker out of one view's depth. Where the picture stands still, noise is averaged away, a reading
/// outlasts a hole, and a jump must last a few frames to be believed.
class DepthSteadier {
 public:
  /// Writes a row of 1/z, with 0 for a hole. It is called from several threads.
  using ReadRow = std::function<void(int y, float* out)>;

  /// The steadied depth, with its holes closed; it holds until the next call. `luma` shows the same scene, at any size.
  Plane<const float> steady(Size size, const ReadRow& read_row, const PlaneView<const uint8_t>& luma,
                            const Workers& workers);

 private:
  // See SteadyRow. Holes are closed in `depth_` itself, which saves a pass over a second plane of floats.
  Plane<float> depth_;
  Plane<uint8_t> luma_;
  Plane<uint8_t> ages_;
};

/// Fills holes from the background, without the ragged edges that rows filled one by one would have.
void close_holes(const PlaneView<float>& depth, const Workers& workers);

/// `depth`, which has no holes, at the size of `luma`: smooth within surfaces, and with its edges on the picture's.
Plane<float> enlarged(const PlaneView<const float>& depth, const PlaneView<const uint8_t>& luma,
                      const Workers& workers);

}  // namespace mvd::synth
