// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/camera.h"

#include <cmath>
#include <span>

#include "common/base/limits.h"

namespace mvd {
namespace {

bool all_finite(std::span<const double> values) {
  return std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); });
}

double determinant(const Matrix3& m) {
  return m[0] * (m[4] * m[8] - m[5] * m[7]) - m[1] * (m[3] * m[8] - m[5] * m[6]) + m[2] * (m[3] * m[7] - m[4] * m[6]);
}

}  // namespace

Intrinsics Intrinsics::scaled(Size to) const {
  if (to == size) return *this;
  const double x_scale = static_cast<double>(to.width) / size.width;
  const double y_scale = static_cast<double>(to.height) / size.height;
  return {
      fx * x_scale, fy * y_scale, (cx + 0.5) * x_scale - 0.5, (cy + 0.5) * y_scale - 0.5, skew * x_scale, distortion,
      to,           model};
}

void validate(const Camera& camera, Fault fault) {
  if (const auto& lens = camera.intrinsics) {
    require(all_finite(std::array{lens->fx, lens->fy, lens->cx, lens->cy, lens->skew}) && all_finite(lens->distortion),
            fault, "A camera's intrinsics hold NaN or infinity. Give finite numbers.");
    require(lens->fx != 0 && lens->fy != 0, fault, "A camera's focal length is zero. Give it in pixels.");
    require(
        std::min(lens->size.width, lens->size.height) > 0 && std::max(lens->size.width, lens->size.height) <= kMaxSide,
        fault, "A camera's intrinsics must name the picture size that they belong to, from 1 to ", kMaxSide, ".");
  }
  if (const auto& pose = camera.pose) {
    constexpr double kSmallestDeterminant = 1e-6;
    require(all_finite(pose->rotation) && all_finite(pose->centre), fault,
            "A camera's pose holds NaN or infinity. Give finite numbers.");
    require(std::abs(determinant(pose->rotation)) > kSmallestDeterminant, fault,
            "A camera's rotation matrix is singular. Give an orthonormal one.");
  }
}

}  // namespace mvd
