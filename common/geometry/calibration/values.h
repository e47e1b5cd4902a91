// SPDX-License-Identifier: LGPL-2.1-or-later
// The figures that calibration formats have in common, under their usual names.
#pragma once

#include "common/geometry/calibration/calibration.h"
#include "common/geometry/calibration/node.h"
#include "common/geometry/matrix.h"

namespace mvd::calibration {

inline constexpr double kMetresPerMillimetre = 0.001;
/// To subtract from a principal point that counts from the picture's corner.
inline constexpr double kHalfPixel = 0.5;

template <size_t kCount>
std::array<double, kCount> array_of(const Node& node) {
  const std::vector<double> numbers = node.numbers();
  if (numbers.size() != kCount)
    node.place.expected(text(kCount, kCount == 1 ? " number in " : " numbers in ", excerpt(node.key)),
                        text(numbers.size()));
  std::array<double, kCount> values{};
  std::ranges::copy(numbers, values.begin());
  return values;
}

inline double number_of(const Node& node) {
  return array_of<1>(node)[0];
}

double number_or(const Node& parent, Keys keys, double absent);

Size size_of(double width, double height, const Place& place);
/// Of a width and a height in one node.
Size size_of(const Node& sides);
/// Under any of the usual names. Empty if there is none.
Size size_in(const Node& group);

/// Of a 3x3 matrix, row by row.
Intrinsics intrinsics_of(std::span<const double> matrix, const Place& place);
/// Of a 3x3 matrix in either order, or the same in the corner of a 4x4 one.
Intrinsics intrinsics_of(const Node& matrix);
/// Of fx, fy, cx and cy.
Intrinsics pinhole_of(const std::array<double, 4>& figures, const Place& place);
/// The model that `group` names, if it names one. Throws for one that we lack.
std::optional<LensModel> model_in(const Node& group);
/// Notes an assumption where no model is named and the terms fit both.
void set_distortion(CalibratedCamera& camera, const Node* terms, std::optional<LensModel> model);
/// Of a 3x4 projection matrix.
Camera projecting_camera(std::span<const double> matrix, const Place& place);

/// Checks that `matrix` is a rotation.
Matrix3 rotation_of(const Matrix3& matrix, const Place& place);
/// Of an axis that is as long as the angle in radians.
Matrix3 rotation_about(const Vector3& axis, const Place& place);
/// Of a matrix or an axis.
Matrix3 rotation_of(const Node& node);
/// Of the camera that has a world point p at rotation * p + translation.
Pose pose_of(const Matrix3& rotation, const Vector3& translation);
/// The same, of a 3x4 or 4x4 matrix, row by row.
Pose pose_of(const Node& matrix);
/// The same, of R and T under any of their usual names.
std::optional<Pose> pose_in(const Node& group);

/// What words such as "rgb", "depth" and "ir" in a name, a topic or a path say.
CameraRole role_named(std::string_view name);

}  // namespace mvd::calibration
