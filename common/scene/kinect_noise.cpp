// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/scene/kinect_noise.h"

#include <cmath>
#include <limits>

#include "common/base/random.h"

namespace mvd::scene {
namespace {

constexpr float kProjectorOffset = 0.075F;
// The sensor measures disparity in eighths of a pixel at a focal length of 580.
constexpr float kStepsPerInverseMetre = 8 * 580 * kProjectorOffset;
constexpr float kJitterSteps = 0.45F;
// It matches patches, so errors are shared by neighbours.
constexpr int kPatchSide = 4;
constexpr float kEdgeRatio = 1.06F;

Plane<float> random_field(Size size, Random& random) {
  Plane<float> field({size.width / kPatchSide + 2, size.height / kPatchSide + 2});
  for (int y = 0; y < field.height(); ++y) {
    for (int x = 0; x < field.width(); ++x) field.at(x, y) = random.between(-1, 1);
  }
  return field;
}

float smooth_at(const Plane<float>& field, int x, int y) {
  const auto between = [](float a, float b, int place) {
    return a + (b - a) * static_cast<float>(place % kPatchSide) / kPatchSide;
  };
  const float* upper = field.row(y / kPatchSide) + x / kPatchSide;
  const float* lower = upper + field.stride();
  return between(between(upper[0], upper[1], x), between(lower[0], lower[1], x), y);
}

}  // namespace

Plane<float> with_kinect_noise(const PlaneView<const float>& distances, double focal, uint64_t seed) {
  Random random(seed);
  const Plane<float> jitter = random_field(distances.size(), random);
  const Plane<float> wobble = random_field(distances.size(), random);
  const float shift = static_cast<float>(focal) * kProjectorOffset;
  auto readings = Plane<float>::uninitialised(distances.size());
  for (int y = 0; y < distances.height(); ++y) {
    // The projector is to the right. It lights a point unless something to the right of it is in the way.
    float lit_below = std::numeric_limits<float>::max();
    for (int x = distances.width() - 1; x >= 0; --x) {
      const float error = smooth_at(jitter, x, y);
      const float stray = smooth_at(wobble, x, y);
      const float distance = distances.clamped(x + static_cast<int>(2.5F * stray), y + static_cast<int>(2.5F * error));
      const float truth = distances.at(x, y);
      const bool at_edge = std::max(distance, truth) > kEdgeRatio * std::min(distance, truth);
      const float projected = static_cast<float>(x) - shift / distance;
      const bool shadowed = projected > lit_below + 1;
      lit_below = std::min(lit_below, projected);
      const float steps = std::floor(kStepsPerInverseMetre / distance + kJitterSteps * error + 0.5F);
      const bool lost = shadowed || steps < 1 || (at_edge && stray * error > 0);
      readings.at(x, y) = lost ? 0 : kStepsPerInverseMetre / steps;
    }
  }
  return readings;
}

}  // namespace mvd::scene
