// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/scene/room.h"

#include "common/base/random.h"
#include "common/geometry/matrix.h"
#include "common/scene/materials.h"

namespace mvd::scene {
namespace {

Axes turn(double yaw, double pitch = 0, double roll = 0) {
  return axes_of(turned(yaw, pitch, roll));
}

float wave(double angle) {
  return static_cast<float>(std::sin(angle));
}

void add_table(std::vector<Solid>& solids, const Point& top, double yaw) {
  const Axes axes = turn(yaw);
  const float leg = (kFloorLevel - top.y) / 2;
  solids.push_back({Shape::Box, top, {0.55F, 0.025F, 0.35F}, axes, Marble});
  for (const float x : {-0.48F, 0.48F}) {
    for (const float z : {-0.28F, 0.28F}) {
      solids.push_back({Shape::Cylinder, top + axes.outward({x, leg, z}), {0.018F, leg, 0.018F}, axes, Brass});
    }
  }
}

void add_plant(std::vector<Solid>& solids, const Point& pot, double seconds, Random& random) {
  constexpr int kLeaves = 9;
  solids.push_back({Shape::Cylinder, pot, {0.17F, 0.2F, 0.17F}, {}, Mosaic});
  for (int leaf = 0; leaf < kLeaves; ++leaf) {
    const float length = random.between(0.35F, 0.6F);
    const Axes axes = turn(leaf * 360.0 / kLeaves, 0, random.between(8, 32) + 3 * wave(1.3 * seconds + leaf));
    solids.push_back({Shape::Ball, pot + Point{0, -0.1F, 0} - axes.y * length, {0.035F, length, 0.05F}, axes, Leaves});
  }
}

void add_railing(std::vector<Solid>& solids, const Point& middle, double yaw) {
  const Axes axes = turn(yaw);
  const float height = (kFloorLevel - middle.y) / 2;
  solids.push_back({Shape::Box, middle, {0.5F, 0.015F, 0.025F}, axes, Planks});
  for (const float x : {-0.45F, -0.27F, -0.09F, 0.09F, 0.27F, 0.45F}) {
    solids.push_back({Shape::Cylinder, middle + axes.outward({x, height, 0}), {0.009F, height, 0.009F}, axes, Brass});
  }
}

}  // namespace

Axes axes_of(const Matrix3& rotation) {
  const auto row = [&rotation](size_t first) {
    return Point{static_cast<float>(rotation[first]), static_cast<float>(rotation[first + 1]),
                 static_cast<float>(rotation[first + 2])};
  };
  return {row(0), row(3), row(6)};
}

std::vector<Solid> solids_at(double seconds, uint64_t seed) {
  Random random(seed);
  const auto near = [&random](float x, float y, float z) {
    return Point{x + random.between(-0.15F, 0.15F), y, z + random.between(-0.15F, 0.15F)};
  };
  const double t = seconds + random.between(0, 20);
  std::vector<Solid> solids = {
      {Shape::Room, {0, kFloorLevel - 1.5F, 1.2F}, {2.7F, 1.5F, 3.6F}, turn(12), Bricks},
      {Shape::Box, near(0.4F, 0.25F, 4.2F), {0.6F, 0.85F, 0.02F}, turn(8, -16), Mosaic},
      {Shape::Cylinder, near(-1.2F, kFloorLevel - 1.5F, 3.9F), {0.24F, 1.5F, 0.24F}, {}, Marble},
      {Shape::Box, near(1.7F, 0.75F, 3.5F), {0.35F, 0.35F, 0.35F}, turn(35), Checks},
  };
  const Point table = near(-0.35F, 0.42F, 2.5F);
  add_table(solids, table, random.between(15, 35));
  solids.push_back({Shape::Ball, table + Point{-0.25F, -0.23F, 0}, {0.12F, 0.21F, 0.12F}, {}, Mosaic});
  solids.push_back({Shape::Cylinder, table + Point{0.22F, -0.1F, -0.1F}, {0.07F, 0.08F, 0.07F}, {}, Stripes});
  add_plant(solids, near(-1.45F, 0.9F, 2.9F), t, random);
  add_railing(solids, near(0.95F, 0.35F, 2.1F), -30);

  const Point ball = {0.55F + 0.5F * wave(0.7 * t), 0.82F - 0.7F * std::abs(wave(1.6 * t)), 3 + 0.3F * wave(0.5 * t)};
  solids.push_back({Shape::Ball, ball, {0.28F, 0.28F, 0.28F}, turn(40 * t, 25 * t, 30), Stripes});
  const Point cube = {0.2F + 0.35F * wave(0.45 * t), -0.28F + 0.08F * wave(0.9 * t), 1.7F};
  solids.push_back({Shape::Box, cube, {0.13F, 0.13F, 0.13F}, turn(31 * t, 19 * t, 20), Checks});
  const Axes swing = turn(20, 0, 14 * wave(1.9 * t));
  const Point hook = {-0.65F, kFloorLevel - 3, 2.2F};
  solids.push_back({Shape::Cylinder, hook + swing.y * 0.7F, {0.006F, 0.7F, 0.006F}, swing, Brass});
  solids.push_back({Shape::Ball, hook + swing.y * 1.48F, {0.16F, 0.1F, 0.16F}, swing, Marble});
  return solids;
}

Pose rig_pose_at(double seconds) {
  return {turned(-4 * std::sin(0.5 * seconds), -6 + std::sin(0.7 * seconds), 0.8 * std::sin(0.9 * seconds)),
          {0.25 * std::sin(0.5 * seconds), 0.04 * std::sin(0.8 * seconds), 0.15 * std::sin(0.3 * seconds)}};
}

}  // namespace mvd::scene
