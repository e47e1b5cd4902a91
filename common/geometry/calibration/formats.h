// SPDX-License-Identifier: LGPL-2.1-or-later
// The cameras in each kind of calibration file.
#pragma once

#include "common/geometry/calibration/calibration.h"
#include "common/geometry/calibration/document.h"

namespace mvd::calibration {

/// VSRS, MSR or HTM: rows of numbers.
std::vector<CalibratedCamera> read_table(std::string_view text, std::string_view file);
/// OpenCV, ROS, Open3D or Middlebury: named values. Empty if there are none that it knows.
std::vector<CalibratedCamera> read_named_values(const Node& root);

/// Of a 3x3 matrix, row by row.
Intrinsics intrinsics_of(std::span<const double> matrix, const Place& place);
/// Checks that `matrix` is a rotation.
Matrix3 rotation_of(const Matrix3& matrix, const Place& place);
/// Of the camera that has a world point p at rotation * p + translation.
Pose pose_of(const Matrix3& rotation, const Vector3& translation);

}  // namespace mvd::calibration
