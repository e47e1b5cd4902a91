// SPDX-License-Identifier: LGPL-2.1-or-later
// Pinhole cameras. Axes: x right, y down, z forward. The centre of the top-left pixel is (0, 0).
#pragma once

#include <array>
#include <optional>

#include "common/base/error.h"
#include "common/base/plane.h"

namespace mvd {

using Vector3 = std::array<double, 3>;
/// Row by row.
using Matrix3 = std::array<double, 9>;
inline constexpr Matrix3 kIdentity = {1, 0, 0, 0, 1, 0, 0, 0, 1};

/// The numbers are part of the stream format and of the C APIs.
enum class LensModel {
  /// OpenCV's usual model.
  Perspective = 0,
  /// Kannala and Brandt's, which OpenCV calls fisheye and ROS equidistant. It has four terms, k1 to k4.
  Fisheye = 1,
};

struct Intrinsics {
  double fx = 0;
  double fy = 0;
  double cx = 0;
  double cy = 0;
  double skew = 0;
  /// In OpenCV's order: k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4 tx ty.
  std::array<double, 14> distortion{};
  /// The picture size that the figures belong to.
  Size size;
  LensModel model = LensModel::Perspective;

  /// The same lens, for its picture scaled to `to`.
  Intrinsics scaled(Size to) const;
  bool operator==(const Intrinsics&) const = default;
};

/// A world point p lies at rotation * (p - centre) in the camera's frame.
struct Pose {
  Matrix3 rotation = kIdentity;
  Vector3 centre{};

  bool operator==(const Pose&) const = default;
};

/// What is known of a camera. geometry/rig.h supplies the rest.
struct Camera {
  std::optional<Intrinsics> intrinsics;
  std::optional<Pose> pose;

  bool operator==(const Camera&) const = default;
};

/// Throws `fault` for figures that are not finite, a focal length of zero or a singular rotation.
void validate(const Camera& camera, Fault fault);

}  // namespace mvd
