// SPDX-License-Identifier: LGPL-2.1-or-later
// How a camera that reports no poses has moved, from its pictures and depth.
#pragma once

#include "common/geometry/rig.h"

namespace mvd::synth {

/// Direct alignment, as in dense visual odometry: the last frame's points are moved until their shades match the new
/// picture's. It leaves out the lens's distortion, which hardly changes a motion of a few pixels.
class MotionTracker {
 public:
  /// Where `camera` stood for the last frame, in this frame's world; nothing for a first frame or after a cut. A pose
  /// that changes is believed. A camera that has not moved gets exactly its own pose. `luma` has any size, or is
  /// empty.
  std::optional<Pose> track(const PlaneView<const uint8_t>& luma, const PlacedCamera& camera);
  /// Ends each frame, with its 1/z at any size.
  void remember(const PlaneView<const float>& depth);

 private:
  struct Point {
    float x, y, inverse_distance, shade;
    // Of the shade, by a move and a turn of the point.
    std::array<float, 6> slopes;
  };

  std::optional<Pose> estimate() const;
  /// One Gauss-Newton step at a level. Gives the median mismatch before it, in grey levels.
  float refine(size_t level, Pose& motion) const;

  std::optional<PlacedCamera> camera_;
  // The picture, halved again and again; and the last frame's points at each of those levels.
  std::vector<Plane<uint8_t>> pyramid_;
  std::vector<std::vector<Point>> points_;
  Size full_size_;
  int halvings_ = 0;
  float typical_inverse_distance_ = 0;
};

}  // namespace mvd::synth
