// SPDX-License-Identifier: LGPL-2.1-or-later
// The solids of the test scene, and where a ray meets them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace mvd::scene {

struct Point {
  float x = 0;
  float y = 0;
  float z = 0;

  Point operator+(const Point& o) const { return {x + o.x, y + o.y, z + o.z}; }
  Point operator-(const Point& o) const { return {x - o.x, y - o.y, z - o.z}; }
  Point operator*(float factor) const { return {x * factor, y * factor, z * factor}; }
  Point operator*(const Point& o) const { return {x * o.x, y * o.y, z * o.z}; }
  float dot(const Point& o) const { return x * o.x + y * o.y + z * o.z; }
  Point reciprocal() const { return {1 / x, 1 / y, 1 / z}; }
  Point unit() const { return *this * (1 / std::sqrt(dot(*this))); }
};

/// A rotation, by its rows.
struct Axes {
  Point x{1, 0, 0};
  Point y{0, 1, 0};
  Point z{0, 0, 1};

  Point inward(const Point& p) const { return {x.dot(p), y.dot(p), z.dot(p)}; }
  Point outward(const Point& p) const { return x * p.x + y * p.y + z * p.z; }
};

/// Each fills the cube from -1 to 1. A cylinder stands along y. A room is a box seen from within.
enum class Shape { Ball, Box, Cylinder, Room };

struct Solid {
  Shape shape = Shape::Ball;
  Point centre;
  /// Half its extent along each of its axes.
  Point radii;
  Axes axes;
  int material = 0;
};

inline constexpr float kMiss = 1e30F;

/// The least positive t at which origin + t * direction, in the shape's own frame, is on its surface; or kMiss.
inline float intersect(Shape shape, const Point& origin, const Point& direction) {
  float enter = -kMiss;
  float leave = kMiss;
  const auto between_faces = [&](float from, float along) {
    const float rate = 1 / along;
    enter = std::max(enter, std::min((-1 - from) * rate, (1 - from) * rate));
    leave = std::min(leave, std::max((-1 - from) * rate, (1 - from) * rate));
  };
  if (shape == Shape::Box || shape == Shape::Room) {
    between_faces(origin.x, direction.x);
    between_faces(origin.z, direction.z);
  } else {
    const Point round = {1, shape == Shape::Ball ? 1.F : 0.F, 1};
    const Point from = origin * round;
    const Point along = direction * round;
    const float speed = along.dot(along);
    // By way of the closest approach, which keeps its precision for thin shapes.
    const float closest = -from.dot(along) / speed;
    const Point nearest = from + along * closest;
    const float inside = 1 - nearest.dot(nearest);
    if (!(inside > 0)) return kMiss;
    enter = closest - std::sqrt(inside / speed);
    leave = 2 * closest - enter;
  }
  if (shape != Shape::Ball) between_faces(origin.y, direction.y);
  const float t = shape == Shape::Room ? leave : enter;
  return enter <= leave && t > 0 ? t : kMiss;
}

/// The axis-aligned direction, in the shape's own frame, that the surface at `p` faces.
inline Point normal_at(Shape shape, const Point& p) {
  constexpr float kOnCap = 0.9995F;
  if (shape == Shape::Ball) return p;
  if (shape == Shape::Cylinder) return std::abs(p.y) > kOnCap ? Point{0, p.y, 0} : Point{p.x, 0, p.z};
  const Point size = {std::abs(p.x), std::abs(p.y), std::abs(p.z)};
  const float sign = shape == Shape::Room ? -1 : 1;
  if (size.x >= size.y && size.x >= size.z) return {sign * p.x, 0, 0};
  return size.y >= size.z ? Point{0, sign * p.y, 0} : Point{0, 0, sign * p.z};
}

}  // namespace mvd::scene
