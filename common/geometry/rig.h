// SPDX-License-Identifier: LGPL-2.1-or-later
// The cameras of a frame, with defaults for whatever is not calibrated.
#pragma once

#include <vector>

#include "common/base/frame.h"

namespace mvd {

/// In metres: the distance between a person's eyes.
inline constexpr double kDefaultBaseline = 0.063;

struct PlacedCamera {
  Intrinsics intrinsics;
  Pose pose;

  bool operator==(const PlacedCamera&) const = default;
};

/// Where a virtual camera stands: a place along the rig, then a move and a turn in its own frame.
struct Viewpoint {
  /// 0 is view 0 and 1 is view 1.
  double position = 0;
  /// The distance between views that have no pose.
  double baseline = kDefaultBaseline;
  double translate_x = 0;
  double translate_y = 0;
  double translate_z = 0;
  /// In degrees: right, up, clockwise.
  double yaw = 0;
  double pitch = 0;
  double roll = 0;

  bool operator==(const Viewpoint&) const = default;
};

/// A Kinect's field of view, about 63 degrees across.
Intrinsics default_intrinsics(Size size);

/// The camera of a view's texture or depth. What it lacks is the other camera's, and its lens is scaled to its own
/// picture, or to the other if it has none. With `assumes_lens`, an unknown lens is the default one.
Camera effective_camera(const ViewLayout& shape, const ViewGeometry& geometry, Role role, bool assumes_lens = false);

/// Puts the texture's camera at `pose`. A depth camera that has a pose of its own moves along.
void move_view(ViewGeometry& geometry, const Pose& pose);

/// Whether both see the same rays at their edges, to within a hundredth of the picture.
bool same_field_of_view(const Intrinsics& a, const Intrinsics& b);

/// The camera at `viewpoint` among `cameras`, with intrinsics for the picture size of the first.
PlacedCamera camera_at(const std::vector<PlacedCamera>& cameras, const Viewpoint& viewpoint);

class Rig {
 public:
  /// Views with no pose stand on a line, `baseline` apart, from left to right.
  explicit Rig(const Frame& frame, double baseline = kDefaultBaseline);

  /// By view, each for the size of its picture; where that is absent, of the view's other picture.
  const std::vector<PlacedCamera>& texture_cameras() const { return texture_cameras_; }
  const std::vector<PlacedCamera>& depth_cameras() const { return depth_cameras_; }
  /// For DepthFormat::inverse_distance().
  double focal_baseline(int view) const;
  /// What to add to 1/z of a disparity, where neighbouring views have different principal points.
  double disparity_offset(int view) const;

 private:
  size_t neighbour_of(int view) const;

  std::vector<PlacedCamera> texture_cameras_;
  std::vector<PlacedCamera> depth_cameras_;
  double baseline_;
};

/// 1/z by stored value, 0 for no reading. It is worked out again only when the format changes.
class InverseDistances {
 public:
  const std::vector<float>& of(const DepthFormat& format, int bits, double focal_baseline);

 private:
  DepthFormat format_;
  double focal_baseline_ = 0;
  std::vector<float> table_;
};

}  // namespace mvd
