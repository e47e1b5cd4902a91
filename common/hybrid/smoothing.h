// SPDX-License-Identifier: LGPL-2.1-or-later
// Local means of a plane, the same to the last bit everywhere.
#pragma once

#include <vector>

#include "common/base/plane.h"

namespace mvd::hybrid {

/// By (1 2 1) / 4 each way, `passes` times, with the taps twice as far apart each time.
inline void smooth(const PlaneView<float>& plane, int passes) {
  const int width = plane.width();
  const auto across = Plane<float>::uninitialised(plane.size());
  for (int pass = 0, apart = 1; pass < passes; ++pass, apart *= 2) {
    const auto mix = [width](const float* a, const float* b, const float* c, float* __restrict out) {
      for (int x = 0; x < width; ++x) out[x] = (a[x] + c[x]) * 0.25F + b[x] * 0.5F;
    };
    std::vector<float> padded(width + 2 * apart);
    float* middle = &padded[apart];
    for (int y = 0; y < plane.height(); ++y) {
      std::fill_n(padded.data(), apart, plane.at(0, y));
      std::fill_n(std::copy_n(plane.row(y), width, middle), apart, plane.at(width - 1, y));
      mix(middle - apart, middle, middle + apart, across.row(y));
    }
    for (int y = 0; y < plane.height(); ++y)
      mix(&across.clamped(0, y - apart), across.row(y), &across.clamped(0, y + apart), plane.row(y));
  }
}

/// A new plane of change(the planes' samples).
template <class Change, class First, class... Rest>
Plane<float> mapped(Change change, const First& first, const Rest&... rest) {
  auto out = Plane<float>::uninitialised(first.size());
  for (int y = 0; y < out.height(); ++y) {
    [&, width = out.width()](float* __restrict to, const auto*... from) {
      for (int x = 0; x < width; ++x) to[x] = change(static_cast<float>(from[x])...);
    }(out.row(y), first.row(y), rest.row(y)...);
  }
  return out;
}

inline Plane<float> smoothed(const PlaneView<float>& plane, int passes) {
  Plane<float> copy = clone(plane);
  smooth(copy, passes);
  return copy;
}

}  // namespace mvd::hybrid
