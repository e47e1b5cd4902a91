// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/quick_warp.h"

#include "common/synth/free_kernels.h"

namespace mvd::synth {
namespace {

// It tries a coarse grid of samples.
bool magnifies_little(const PlaneView<const float>& depth, const Projection& projection, Size picture) {
  constexpr int kProbesAcross = 12;
  constexpr float kLargestStep = 1.6F;
  for (int i = 0; i < kProbesAcross * kProbesAcross; ++i) {
    const int x = i % kProbesAcross * (depth.width() - 1) / (kProbesAcross - 1);
    const int y = i / kProbesAcross * (depth.height() - 1) / (kProbesAcross - 1);
    const auto landed = [&](int u, int v) {
      return projection({static_cast<float>(u), static_cast<float>(v), depth.at(x, y)});
    };
    const ImagePoint own = landed(x, y);
    const auto outside = [](float place, int side) {
      return std::abs(place / static_cast<float>(side) - 0.5F) > 0.75F;
    };
    if (own.inverse_distance > 0 && (outside(own.x, picture.width) || outside(own.y, picture.height))) continue;
    const ImagePoint right = landed(x + 1, y);
    const ImagePoint below = landed(x, y + 1);
    if (!(own.inverse_distance > 0 && std::abs(right.x - own.x) + std::abs(below.x - own.x) < kLargestStep &&
          std::abs(right.y - own.y) + std::abs(below.y - own.y) < kLargestStep)) {
      return false;
    }
  }
  return true;
}

}  // namespace

Plane<float> warp_quickly(const PlaneView<const float>& depth, const PlacedCamera& from, const PlacedCamera& to,
                          float jump, const Workers& workers) {
  constexpr int kBandRows = 16;
  constexpr int kStripRows = 4 * kBandRows;
  const Size size = to.intrinsics.size;
  const Projection projection(from, to);
  if (!magnifies_little(depth, projection, size)) return warp_depth(depth, from, to, workers);

  const FreeKernels& kernels = free_kernels();
  // A pixel all round, and a row more for the points that miss.
  const Plane<float> landed({size.width + 2, size.height + 3});
  const auto stride = static_cast<int>(landed.stride());
  float* const origin = &landed.at(1, 1);
  const auto offsets = Plane<int32_t>::uninitialised({depth.width(), kStripRows});
  const auto distances = Plane<float>::uninitialised(offsets.size());
  for (int top = 0; top < depth.height(); top += kStripRows) {
    const int rows = std::min(kStripRows, depth.height() - top);
    workers.for_bands(rows, kBandRows, [&](int first, int end) {
      PointRow row(depth.width());
      for (int y = first; y < end; ++y) {
        projection.row(top + y, depth.row(top + y), row);
        kernels.land(row, size, stride, (size.height + 1) * stride, offsets.row(y));
        std::ranges::copy(row.inverse_distance, distances.row(y));
      }
    });
    for (int y = 0; y < rows; ++y) {
      const int32_t* const at = offsets.row(y);
      const float* const own = distances.row(y);
#pragma GCC unroll 4
      for (int x = 0, width = depth.width(); x < width; ++x) origin[at[x]] = std::max(origin[at[x]], own[x]);
    }
  }
  auto out = Plane<float>::uninitialised(size);
  workers.for_bands(size.height, kStripRows, [&](int first, int end) {
    std::vector<float> closed(size.width + 2);
    for (int y = first; y < end; ++y) {
      kernels.close_cracks(&landed.at(1, y + 1), stride, size.width, jump, &closed[1]);
      // Where two cracks cross and both take a step, one pixel is left. With no stride, it looks along the row alone.
      kernels.close_cracks(&closed[1], 0, size.width, HUGE_VALF, out.row(y));
    }
  });
  return out;
}

}  // namespace mvd::synth
