// SPDX-License-Identifier: LGPL-2.1-or-later
// Three-dimensional vectors and matrices.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/base/camera.h"

namespace mvd {

/// Saturates, where a cast would be undefined.
inline float to_float(double value) {
  constexpr double kLargest = 1e30;
  return static_cast<float>(std::clamp(value, -kLargest, kLargest));
}

inline double dot(const Vector3& a, const Vector3& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline Vector3 operator+(const Vector3& a, const Vector3& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

inline Vector3 operator-(const Vector3& a, const Vector3& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

inline Vector3 operator*(double factor, const Vector3& v) {
  return {factor * v[0], factor * v[1], factor * v[2]};
}

inline double length(const Vector3& v) {
  return std::sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
}

inline Vector3 operator*(const Matrix3& m, const Vector3& v) {
  return {m[0] * v[0] + m[1] * v[1] + m[2] * v[2], m[3] * v[0] + m[4] * v[1] + m[5] * v[2],
          m[6] * v[0] + m[7] * v[1] + m[8] * v[2]};
}

inline Matrix3 operator*(const Matrix3& a, const Matrix3& b) {
  Matrix3 product{};
  for (size_t i = 0; i < product.size(); ++i) {
    for (size_t k = 0; k < 3; ++k) product[i] += a[i / 3 * 3 + k] * b[k * 3 + i % 3];
  }
  return product;
}

inline Matrix3 transposed(const Matrix3& m) {
  return {m[0], m[3], m[6], m[1], m[4], m[7], m[2], m[5], m[8]};
}

/// Where the world's own frame stands, seen from a camera at `pose`.
inline Pose inverse(const Pose& pose) {
  return {transposed(pose.rotation), -1 * (pose.rotation * pose.centre)};
}

/// The pose in the world of a camera that stands at `relative` in the frame of one at `base`.
inline Pose composed(const Pose& base, const Pose& relative) {
  return {relative.rotation * base.rotation, base.centre + transposed(base.rotation) * relative.centre};
}

/// The rotation by `angle` radians about a unit vector.
inline Matrix3 turned_about(const Vector3& axis, double angle) {
  const Matrix3 cross = {0, -axis[2], axis[1], axis[2], 0, -axis[0], -axis[1], axis[0], 0};
  const Matrix3 squared = cross * cross;
  Matrix3 turn = kIdentity;
  for (size_t i = 0; i < turn.size(); ++i) turn[i] += std::sin(angle) * cross[i] + (1 - std::cos(angle)) * squared[i];
  return turn;
}

/// The rotation of a camera that turns right by `yaw`, up by `pitch` and clockwise by `roll`, in degrees.
inline Matrix3 turned(double yaw, double pitch, double roll) {
  constexpr double kRadians = std::numbers::pi / 180;
  const auto angle = [](double degrees) {
    return std::pair(std::cos(degrees * kRadians), std::sin(degrees * kRadians));
  };
  const auto [cy, sy] = angle(yaw);
  const auto [cp, sp] = angle(pitch);
  const auto [cr, sr] = angle(roll);
  return Matrix3{cr, sr, 0, -sr, cr, 0, 0, 0, 1} * Matrix3{1, 0, 0, 0, cp, sp, 0, -sp, cp} *
         Matrix3{cy, 0, -sy, 0, 1, 0, sy, 0, cy};
}

}  // namespace mvd
