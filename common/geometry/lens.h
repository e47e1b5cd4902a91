// SPDX-License-Identifier: LGPL-2.1-or-later
// Lens distortion, in OpenCV's two models: the perspective one, with rational radial, tangential and thin-prism terms
// and a tilted sensor, and the fisheye one.
#pragma once

#include <algorithm>

#include "common/base/camera.h"

namespace mvd {

/// Maps places on the plane z = 1 between an ideal pinhole and a real lens. It uses no libm.
class Lens {
 public:
  struct Point {
    float x;
    float y;
  };

  /// Of refine() that undo the distortion of a wide-angle lens to a few hundredths of a pixel.
  static constexpr int kRefinements = 8;

  explicit Lens(const Intrinsics& intrinsics);
  bool ideal() const { return ideal_; }
  /// Such a lens takes to_fisheye() and from_fisheye() in place of the functions after them.
  bool fisheye() const { return fisheye_; }

  Point to_fisheye(Point p) const;
  /// NaN for a place that the lens does not reach, or whose ray does not meet the plane.
  Point from_fisheye(Point p) const;

  Point distort(Point p) const {
    const Terms terms = terms_at(p);
    return through(tilt_, {p.x * terms.radial + terms.x, p.y * terms.radial + terms.y});
  }

  /// The first step of undoing distort(), and the first guess for refine().
  Point untilt(Point p) const { return through(untilt_, p); }
  /// A better guess of the ideal point that gave `untilted`.
  Point refine(Point guess, Point untilted) const {
    const Terms terms = terms_at(guess);
    const float shrink = 1 / terms.radial;
    return {(untilted.x - terms.x) * shrink, (untilted.y - terms.y) * shrink};
  }

 private:
  struct Terms {
    float radial;
    float x;
    float y;
  };

  // The distance from the axis at which a fisheye lens shows a ray at `angle`, divided by that angle.
  float stretch_at(float angle) const {
    const float a2 = angle * angle;
    return 1 + a2 * (k_[0] + a2 * (k_[1] + a2 * (k_[2] + a2 * k_[3])));
  }

  float radial_at(float r2) const {
    return (1 + r2 * (k_[0] + r2 * (k_[1] + r2 * k_[4]))) / (1 + r2 * (k_[5] + r2 * (k_[6] + r2 * k_[7])));
  }

  Terms terms_at(Point p) const {
    const float whole = p.x * p.x + p.y * p.y;
    const float r2 = whole < widest_r2_ ? whole : widest_r2_;
    const float cross = 2 * p.x * p.y;
    return {radial_at(r2), k_[2] * cross + k_[3] * (r2 + 2 * p.x * p.x) + r2 * (k_[8] + r2 * k_[9]),
            k_[3] * cross + k_[2] * (r2 + 2 * p.y * p.y) + r2 * (k_[10] + r2 * k_[11])};
  }

  static Point through(const std::array<float, 9>& m, Point p) {
    const float scale = 1 / (m[6] * p.x + m[7] * p.y + m[8]);
    return {(m[0] * p.x + m[1] * p.y + m[2]) * scale, (m[3] * p.x + m[4] * p.y + m[5]) * scale};
  }

  std::array<float, 12> k_{};
  std::array<float, 9> tilt_{};
  std::array<float, 9> untilt_{};
  // Beyond this squared radius the polynomial turns back, and would fold the world outside the picture into it.
  float widest_r2_ = 0;
  // The same limit for a fisheye lens, in radians and short of a right angle.
  float widest_angle_ = 0;
  bool fisheye_;
  bool ideal_;
};

}  // namespace mvd
