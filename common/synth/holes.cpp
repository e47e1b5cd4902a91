// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/holes.h"

namespace mvd::synth {

Holes::Holes(const PlaneView<const int16_t>& nearness, const PlacedCamera& source, const PlacedCamera& camera,
             const Workers& workers)
    : nearness_(nearness), runs_(nearness.height()) {
  constexpr int kBandRows = 64;
  constexpr int kStride = 32;
  const int width = nearness.width();
  const int height = nearness.height();
  workers.for_bands(height, kBandRows, [&](int first, int end) {
    const RowKernels& kernels = row_kernels();
    for (int y = first; y < end; ++y) {
      const int16_t* const row = nearness.row(y);
      for (int x = 0; x < width;) {
        const int stop = std::min(x + kStride, width);
        x = kernels.has_holes(row + x, stop - x) ? static_cast<int>(std::find(row + x, row + stop, 0) - row) : stop;
        if (x == stop) continue;
        const int start = x;
        while (x < width && row[x] == 0) ++x;
        runs_[y].push_back({start, x});
      }
    }
  });
  if (std::ranges::all_of(runs_, &std::vector<Run>::empty)) return;

  const auto find_rims = [&](int first_row, int step) {
    auto rims = Plane<int16_t>::uninitialised(nearness.size());
    for (int y = first_row; y >= 0 && y < height; y += step) {
      const auto before = static_cast<int16_t>(y - step);
      for (const auto [first, end] : runs_[y]) {
        if (y == first_row) {
          std::fill(&rims.at(first, y), &rims.at(end, y), before);
        } else {
          std::transform(&nearness.at(first, before), &nearness.at(end, before), &rims.at(first, before),
                         &rims.at(first, y), [before](int16_t known, int16_t rim) { return known ? before : rim; });
        }
      }
    }
    return rims;
  };
  above_ = find_rims(0, 1);
  below_ = find_rims(height - 1, -1);
  const Intrinsics& lens = camera.intrinsics;
  const Vector3 move = camera.pose.rotation * (source.pose.centre - camera.pose.centre);
  parallax_ = {to_float(lens.fx * move[0] + lens.cx * move[2]), to_float(lens.fy * move[1] + lens.cy * move[2]),
               to_float(move[2])};
}

}  // namespace mvd::synth
