// SPDX-License-Identifier: LGPL-2.1-or-later
// How the fast and the mixing method cut a map into bands of rows, which are coded side by side.
#pragma once

#include <vector>

#include "common/base/plane.h"

namespace mvd::lossless {

/// Each slice learns alone, so more slices mean more threads but larger streams.
inline constexpr int64_t kSamplesPerSlice = 150'000;
inline constexpr int64_t kSamplesPerThoroughSlice = 1'000'000;
inline constexpr int64_t kFewestSamplesForHalves = 200'000;

struct SliceRows {
  int top;
  int end;

  template <class T>
  PlaneView<T> of(const PlaneView<T>& map) const {
    return map.window(0, top, {map.width(), end - top});
  }
};

inline std::vector<SliceRows> equal_slices(int height, int count) {
  std::vector<SliceRows> slices;
  slices.reserve(count);
  for (int i = 0; i < count; ++i) slices.push_back({height * i / count, height * (i + 1) / count});
  return slices;
}

inline std::vector<SliceRows> slice_rows(Size size, int64_t samples_per_slice = kSamplesPerSlice) {
  constexpr int kMostSlices = 16;
  const int64_t count = std::clamp<int64_t>(size.area() / samples_per_slice, 1, std::min(kMostSlices, size.height));
  return equal_slices(size.height, static_cast<int>(count));
}

}  // namespace mvd::lossless
