// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/lens.h"

#include "common/geometry/matrix.h"

namespace mvd {
namespace {

// Series that are exact to a float's precision for the few degrees by which sensors tilt.
double sine(double a) {
  return a * (1 - a * a / 6 * (1 - a * a / 20 * (1 - a * a / 42)));
}

double cosine(double a) {
  return 1 - a * a / 2 * (1 - a * a / 12 * (1 - a * a / 30 * (1 - a * a / 56)));
}

}  // namespace

Lens::Lens(const Intrinsics& intrinsics) : ideal_(intrinsics.distortion == Intrinsics{}.distortion) {
  if (ideal_) return;
  std::transform(intrinsics.distortion.begin(), intrinsics.distortion.begin() + k_.size(), k_.begin(), to_float);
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

}  // namespace mvd
