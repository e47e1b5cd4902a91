// SPDX-License-Identifier: LGPL-2.1-or-later
// Depth that follows the picture: holes are completed, and ragged edges move onto the colour's.
#pragma once

#include "common/base/frame.h"
#include "common/base/speed_preset.h"
#include "common/base/workers.h"

namespace mvd::synth {

/// Tells a sensor's depth from true depth, whose edges lie just where the colour changes and must be left alone.
class RoughnessJudge {
 public:
  /// `depth` is 1/z, with 0 for a hole. Earlier frames count too, so that the verdict does not waver.
  bool is_rough(const PlaneView<const float>& depth, const PlaneView<const uint8_t>& luma);
  /// Whether many of the edges so far were right, and so sharp in the picture that it cannot have been blurred.
  bool has_sharp_edges() const;

 private:
  // Sums of the steps in luma on the depth's edges, and a little beside them.
  float on_edges_ = 0;
  float beside_edges_ = 0;
  bool rough_ = false;
};

enum class Edges {
  /// Every reading stays as it is.
  Kept,
  /// Edges move onto the picture's, and surfaces are smoothed.
  Moved,
  /// Objects also take in the pixels that mix them with their background, as rendering needs.
  Widened,
  /// The same, with the ramps of several pixels that motion or a soft lens leaves.
  WidenedByBlur,
};

/// `depth` with no holes, unless it has no reading at all. `picture` is from the same camera, at any size; without
/// one, each hole takes its nearest reading.
Plane<float> completed(const PlaneView<const float>& depth, const Texture& picture, Edges edges, SpeedPreset preset,
                       const Workers& workers);

/// `depth` with each hole that a projector's shadow may be, beside an object, filled from the background along its row.
Plane<float> with_shadows_filled(const PlaneView<const float>& depth);

/// `depth`, which has no holes, at the size of `luma`: smooth within surfaces, and with its edges on the picture's.
Plane<float> enlarged(const PlaneView<const float>& depth, const PlaneView<const uint8_t>& luma,
                      const Workers& workers);

/// For each of `count` samples, the one of `other` samples that lies at its centre.
std::vector<int> matching_samples(int count, int other);

}  // namespace mvd::synth
