// SPDX-License-Identifier: LGPL-2.1-or-later
// A point moves alike in two views only while its disparity stays. If the rig comes nearer, a disparity d becomes
// d / (1 + approach * |d|), with one `approach` for all that stands still. Coded depth is too coarse to show that
// change, so the approach is found by matching pictures.
#include "common/hybrid/texture/carried_flow.h"

#include <cmath>

#include "common/geometry/sampling.h"

namespace mvd::hybrid {
namespace {

float length_of(FlowVector vector) {
  return std::abs(vector.x) + std::abs(vector.y);
}

// `x` and `y` are in cells.
FlowVector flow_at(const Flow& flow, float x, float y) {
  x = std::clamp(x, 0.F, static_cast<float>(flow.width() - 1));
  y = std::clamp(y, 0.F, static_cast<float>(flow.height() - 1));
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  const auto across = [&](int row) {
    return between(flow.clamped(left, row), flow.clamped(left + 1, row), x - static_cast<float>(left));
  };
  return between(across(top), across(top + 1), y - static_cast<float>(top));
}

FlowVector approached(FlowVector motion, FlowVector disparity, float approach) {
  constexpr float kNearest = 0.3F;
  const float lost = 1 - 1 / std::max(1 + approach * length_of(disparity), kNearest);
  return {motion.x + lost * disparity.x, motion.y + lost * disparity.y};
}

}  // namespace

Flow carried_flow(const Flow& motion, const Flow& disparity, PlaneView<const uint8_t> rendered,
                  PlaneView<const uint8_t> then) {
  const int width = motion.width();
  const Flow flow(motion.size());
  double lengths = 0;
  for (int y = 0; y < flow.height(); ++y) {
    for (int x = 0; x < width; ++x) {
      const FlowVector shift = disparity.at(x, y);
      flow.at(x, y) =
          flow_at(motion, static_cast<float>(x) + shift.x / kFlowCell, static_cast<float>(y) + shift.y / kFlowCell);
      lengths += length_of(shift);
    }
  }

  // One sample of each cell is compared.
  std::vector<float> xs(width);
  std::vector<float> ys(width);
  PaddedRow found(width);
  const auto middle = [](int cell) { return kFlowCell * cell + kFlowCell / 2; };
  const auto mismatch = [&](float approach) {
    int64_t sum = 0;
    for (int y = 0; y < flow.height(); ++y) {
      for (int x = 0; x < width; ++x) {
        const FlowVector vector = approached(flow.at(x, y), disparity.at(x, y), approach);
        xs[x] = static_cast<float>(middle(x)) + vector.x;
        ys[x] = static_cast<float>(middle(y)) + vector.y;
      }
      sample_points(then, xs.data(), ys.data(), width, found.data());
      for (int x = 0; x < width; ++x) sum += std::abs(found.data()[x] - rendered.clamped(middle(x), middle(y)));
    }
    return sum;
  };
  constexpr int kHalvings = 5;
  // As a part of the mean disparity.
  constexpr double kFirstChange = 0.1;
  auto step = static_cast<float>(kFirstChange / std::max(lengths / static_cast<double>(flow.size().area()), 1.0));
  float best = 0;
  int64_t least = mismatch(best);
  for (int i = 0; i < kHalvings; ++i, step /= 2) {
    for (const float approach : {best - step, best + step}) {
      if (const int64_t sum = mismatch(approach); sum < least) {
        least = sum;
        best = approach;
      }
    }
  }
  for (int y = 0; y < flow.height(); ++y) {
    for (int x = 0; x < width; ++x) flow.at(x, y) = approached(flow.at(x, y), disparity.at(x, y), best);
  }
  return flow;
}

}  // namespace mvd::hybrid
