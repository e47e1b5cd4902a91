// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/float_planes.h"

#include <cmath>
#include <vector>

namespace mvd::wynerziv {
namespace {

// Output i is the sum over k of weights[i * count + k] times input first[i] + k.
struct Taps {
  int count;
  std::vector<int> first;
  std::vector<float> weights;

  Taps(int from, int to) : count(std::min(from, divide_up(from, to) + 1)), first(to), weights(size_t{1} * to * count) {
    const double ratio = static_cast<double>(from) / to;
    // A box of one input sample's width interpolates linearly.
    const double width = std::max(ratio, 1.0);
    for (int i = 0; i < to; ++i) {
      const double start = std::clamp((i + 0.5) * ratio - width / 2, 0.0, std::max(from - width, 0.0));
      first[i] = std::min(static_cast<int>(start), from - count);
      for (int k = 0; k < count; ++k) {
        const double overlap = std::min(start + width, first[i] + k + 1.0) - std::max(start, first[i] + k + 0.0);
        weights[i * count + k] = static_cast<float>(std::max(overlap, 0.0) / width);
      }
    }
  }
};

float median_of(float a, float b, float c) {
  return std::max(std::min(a, b), std::min(std::max(a, b), c));
}

}  // namespace

Plane<float> resized(const Plane<float>& plane, Size size) {
  if (plane.size() == size) return plane;
  const Taps across(plane.width(), size.width);
  const Taps down(plane.height(), size.height);
  const auto narrow = Plane<float>::uninitialised({size.width, plane.height()});
  for (int y = 0; y < plane.height(); ++y) {
    for (int x = 0; x < size.width; ++x) {
      const float* from = plane.row(y) + across.first[x];
      const float* weights = &across.weights[x * across.count];
      float sum = 0;
      for (int k = 0; k < across.count; ++k) sum += weights[k] * from[k];
      narrow.at(x, y) = sum;
    }
  }
  const Plane<float> result(size);
  for (int y = 0; y < size.height; ++y) {
    float* __restrict to = result.row(y);
    for (int k = 0; k < down.count; ++k) {
      const float weight = down.weights[y * down.count + k];
      const float* from = narrow.row(down.first[y] + k);
      for (int x = 0; x < size.width; ++x) to[x] += weight * from[x];
    }
  }
  return result;
}

Plane<float> moved(const Plane<float>& picture, const PlaneView<float>& x, const PlaneView<float>& y, float step) {
  if (step == 0) return picture;
  const auto result = Plane<float>::uninitialised(x.size());
  for (int v = 0; v < result.height(); ++v) {
    for (int u = 0; u < result.width(); ++u) {
      result.at(u, v) =
          sample_at(picture, static_cast<float>(u) + step * x.at(u, v), static_cast<float>(v) + step * y.at(u, v));
    }
  }
  return result;
}

// With each column sorted, the median of nine is the median of the largest low, the median middle and the least high.
void median_filter(const PlaneView<float>& plane) {
  const Plane<float> source = clone(plane);
  const int width = plane.width();
  std::vector<float> low(width + 2);
  std::vector<float> middle(width + 2);
  std::vector<float> high(width + 2);
  for (int y = 0; y < plane.height(); ++y) {
    const float* above = &source.clamped(0, y - 1);
    const float* own = source.row(y);
    const float* below = &source.clamped(0, y + 1);
    for (int x = 0; x < width; ++x) low[x + 1] = std::min(std::min(above[x], own[x]), below[x]);
    for (int x = 0; x < width; ++x) middle[x + 1] = median_of(above[x], own[x], below[x]);
    for (int x = 0; x < width; ++x) high[x + 1] = std::max(std::max(above[x], own[x]), below[x]);
    for (std::vector<float>* row : {&low, &middle, &high}) {
      row->front() = (*row)[1];
      row->back() = (*row)[width];
    }
    for (int x = 0; x < width; ++x) {
      plane.at(x, y) = median_of(std::max(std::max(low[x], low[x + 1]), low[x + 2]),
                                 median_of(middle[x], middle[x + 1], middle[x + 2]),
                                 std::min(std::min(high[x], high[x + 1]), high[x + 2]));
    }
  }
}

}  // namespace mvd::wynerziv
