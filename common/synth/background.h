// SPDX-License-Identifier: LGPL-2.1-or-later
// What one camera saw in earlier frames, for the parts of a new view that it cannot see now.
#pragma once

#include <deque>

#include "common/geometry/warp.h"

namespace mvd::synth {

/// An earlier frame. While the camera stands still, each pixel keeps the farthest surface that it has shown.
struct Plate {
  Canvas picture;
  Colorimetry colorimetry;
  PlacedCamera camera;
  /// 1/z, with objects made wider, so that no rim passes for background.
  Plane<float> depth;
  /// Counts the updates for which a pixel has been covered.
  Plane<uint8_t> ages;
  /// It is the last frame itself, and so has nothing to add to it.
  bool current = true;
};

class Background {
 public:
  /// Takes in a frame, whose `depth` has the texture's size and no holes. `before` is from MotionTracker::track().
  void update(const Texture& texture, const PlaneView<const float>& depth, const PlacedCamera& camera,
              const std::optional<Pose>& before, const Workers& workers);
  /// The newest first, with their cameras in the last frame's world.
  const std::deque<Plate>& plates() const { return plates_; }

 private:
  std::deque<Plate> plates_;
  Pose last_pose_;
  int frames_ = 0;
  bool moved_ = false;
};

}  // namespace mvd::synth
