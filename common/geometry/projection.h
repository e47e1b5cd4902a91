// From one camera's pixels to another's.
#pragma once

#include "common/geometry/matrix.h"
#include "common/geometry/rig.h"

namespace mvd {

/// A place in a picture, and 1/z of what is seen there. Behind the camera, 1/z is negative.
struct ImagePoint {
  float x;
  float y;
  float inverse_distance;
};

class Projection {
 public:
  Projection(const PlacedCamera& from, const PlacedCamera& to) {
    const Intrinsics& a = from.intrinsics;
    const Intrinsics& b = to.intrinsics;
    const double shear = -a.skew / (a.fx * a.fy);
    const Matrix3 to_ray = {1 / a.fx, shear, -a.cx / a.fx - shear * a.cy, 0, 1 / a.fy, -a.cy / a.fy, 0, 0, 1};
    const Matrix3 to_pixel = Matrix3{b.fx, b.skew, b.cx, 0, b.fy, b.cy, 0, 0, 1} * to.pose.rotation;
    std::ranges::copy(to_pixel * transposed(from.pose.rotation) * to_ray, turn_.begin());
    std::ranges::copy(to_pixel * (from.pose.centre - to.pose.centre), shift_.begin());
  }

  ImagePoint operator()(const ImagePoint& p) const {
    const auto row = [&](size_t i) {
      return turn_[3 * i] * p.x + turn_[3 * i + 1] * p.y + turn_[3 * i + 2] + shift_[i] * p.inverse_distance;
    };
    const float scale = 1 / row(2);
    return {row(0) * scale, row(1) * scale, p.inverse_distance * scale};
  }

 private:
  std::array<float, 9> turn_{};
  std::array<float, 3> shift_{};
};

}  // namespace mvd
