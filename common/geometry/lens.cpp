// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/lens.h"

#include <limits>

#include "common/geometry/matrix.h"

namespace mvd {
namespace {

// Series that are exact to a float's precision for the few degrees by which sensors tilt, and nearly so up to 45.
double sine(double a) {
  return a * (1 - a * a / 6 * (1 - a * a / 20 * (1 - a * a / 42)));
}

double cosine(double a) {
  return 1 - a * a / 2 * (1 - a * a / 12 * (1 - a * a / 30 * (1 - a * a / 56)));
}

// A square root is one of IEEE's exactly rounded operations, so it gives the same bits everywhere.
float radius_of(Lens::Point p) {
  return std::sqrt(p.x * p.x + p.y * p.y);
}

// Halving the angle twice brings any tangent within reach of a short series.
float arc_tangent(float t) {
  for (int halving = 0; halving < 2; ++halving) t /= 1 + std::sqrt(1 + t * t);
  float sum = 0;
  for (int power = 15; power > 0; power -= 2) sum = 1 / static_cast<float>(power) - t * t * sum;
  return 4 * t * sum;
}

// Up to a right angle, from the half angle.
float tangent(float angle) {
  const double s = sine(angle / 2.0);
  const double c = cosine(angle / 2.0);
  return static_cast<float>(2 * s * c / (c * c - s * s));
}

}  // namespace

Lens::Lens(const Intrinsics& intrinsics)
    : fisheye_(intrinsics.model == LensModel::Fisheye),
      ideal_(!fisheye_ && intrinsics.distortion == Intrinsics{}.distortion) {
  if (ideal_) return;
  std::transform(intrinsics.distortion.begin(), intrinsics.distortion.begin() + k_.size(), k_.begin(), to_float);
  if (fisheye_) {
    constexpr float kAngleStep = 1.F / 128;
    constexpr int kAngleSteps = 199;  // 89 degrees.
    for (int step = 1; step <= kAngleSteps; ++step) {
      const float angle = kAngleStep * static_cast<float>(step);
      if (!(angle * stretch_at(angle) > widest_angle_ * stretch_at(widest_angle_))) break;
      widest_angle_ = angle;
    }
    return;
  }
  const double about_x = intrinsics.distortion[12];
  const double about_y = intrinsics.distortion[13];
  const Matrix3 r = Matrix3{cosine(about_y), 0, -sine(about_y), 0, 1, 0, sine(about_y), 0, cosine(about_y)} *
                    Matrix3{1, 0, 0, 0, cosine(about_x), sine(about_x), 0, -sine(about_x), cosine(about_x)};
  std::ranges::transform(Matrix3{r[8], 0, -r[2], 0, r[8], -r[5], 0, 0, 1} * r, tilt_.begin(), to_float);
  std::ranges::transform(transposed(r) * Matrix3{1, 0, r[2], 0, 1, r[5], 0, 0, r[8]}, untilt_.begin(), to_float);

  constexpr float kStep = 1.F / 64;
  constexpr int kSteps = 256;
  float reached = 0;
  for (int step = 1; step <= kSteps; ++step) {
    const float radius = kStep * static_cast<float>(step);
    const float distorted = radius * radial_at(radius * radius);
    if (!(distorted > reached)) break;
    reached = distorted;
    widest_r2_ = radius * radius;
  }
}

Lens::Point Lens::to_fisheye(Point p) const {
  const float radius = radius_of(p);
  if (radius == 0) return p;
  const float angle = arc_tangent(radius);
  const float scale = angle * stretch_at(std::min(angle, widest_angle_)) / radius;
  return {p.x * scale, p.y * scale};
}

Lens::Point Lens::from_fisheye(Point p) const {
  const float radius = radius_of(p);
  if (radius == 0) return p;
  constexpr float kNoRay = std::numeric_limits<float>::quiet_NaN();
  if (!(radius <= widest_angle_ * stretch_at(widest_angle_))) return {kNoRay, kNoRay};
  // Newton's method, from short of the limit, where the slope may be 0.
  float angle = std::min(radius, 0.9F * widest_angle_);
  for (int step = 0; step < kRefinements; ++step) {
    const float a2 = angle * angle;
    const float slope = 1 + a2 * (3 * k_[0] + a2 * (5 * k_[1] + a2 * (7 * k_[2] + a2 * 9 * k_[3])));
    angle = std::clamp(angle - (angle * stretch_at(angle) - radius) / slope, 0.F, widest_angle_);
  }
  const float scale = tangent(angle) / radius;
  return {p.x * scale, p.y * scale};
}

}  // namespace mvd
