// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/steadier.h"

#include <cstring>

#include "common/synth/guided_depth.h"
#include "common/synth/steady_row.h"

namespace mvd::synth {

namespace {

// So many pixels of a row move as one. From one frame to the next, there is little parallax between them.
constexpr int kMovedTogether = 8;

// The camera that has one pixel for each such group.
PlacedCamera camera_of_groups(PlacedCamera camera) {
  Intrinsics& lens = camera.intrinsics;
  lens.fx /= kMovedTogether;
  lens.skew /= kMovedTogether;
  lens.cx /= kMovedTogether;
  return camera;
}

}  // namespace

// Each group takes what is remembered of the place where it was. One with no reading goes by the last that had one.
void DepthSteadier::fetch_row(const Projection& back, int y, const float* readings, PointRow& places,
                              const Memory& to) const {
  const auto [width, height] = to.depth.size();
  std::vector<float> depths(places.x.size());
  float last = kInfinitelyFar;
  for (size_t group = 0; group < depths.size(); ++group) {
    const float reading = readings[std::min<size_t>(kMovedTogether * group + kMovedTogether / 2, width - 1)];
    depths[group] = last = reading > 0 ? reading : last;
  }
  back.row(y, depths.data(), places);
  for (size_t group = 0; group < depths.size(); ++group) {
    const int x = static_cast<int>(group) * kMovedTogether;
    const int count = std::min(kMovedTogether, width - x);
    const float u = places.x[group] + rounding_;
    const float v = places.y[group] + rounding_;
    const float closer = depths[group] / places.inverse_distance[group];
    if (!(closer > 0 && u >= 0 && u < static_cast<float>(width - count + 1) && v >= 0 &&
          v < static_cast<float>(height))) {
      std::fill_n(&to.depth.at(x, y), count, 0);
      std::fill_n(&to.luma.at(x, y), count, 0);
      std::fill_n(&to.ages.at(x, y), count, SteadyRow::kNoReading);
      continue;
    }
    const auto fetch = [&, column = static_cast<int>(u), row = static_cast<int>(v)](auto samples) {
      // The processor does not foresee these slanting reads.
      const int ahead = std::min(row + 2, memory_.depth.height() - 1);
      __builtin_prefetch(&memory_.depth.at(column, ahead));
      __builtin_prefetch(&memory_.luma.at(column, ahead));
      __builtin_prefetch(&memory_.ages.at(column, ahead));
      std::array<float, kMovedTogether> depth{};
      std::memcpy(depth.data(), &memory_.depth.at(column, row), samples * sizeof(float));
      for (float& value : depth) value *= closer;
      std::memcpy(&to.depth.at(x, y), depth.data(), samples * sizeof(float));
      std::memcpy(&to.luma.at(x, y), &memory_.luma.at(column, row), samples);
      std::memcpy(&to.ages.at(x, y), &memory_.ages.at(column, row), samples);
    };
    // A constant count makes each copy one instruction.
    count == kMovedTogether ? fetch(std::integral_constant<int, kMovedTogether>()) : fetch(count);
  }
}

Plane<const float> DepthSteadier::steady(const PlaneView<const float>& depth, const PlaneView<const uint8_t>& luma,
                                         const PlacedCamera& camera, const Pose& before, const Workers& workers) {
  constexpr int kBandRows = 32;
  const Size size = depth.size();
  const bool fresh = memory_.depth.size() != size;
  const bool moved = !fresh && before != camera.pose;
  if (fresh) memory_ = {Plane<float>(size), Plane<uint8_t>(size), Plane<uint8_t>(size, SteadyRow::kNoReading)};
  const Memory next = moved ? Memory{Plane<float>::uninitialised(size), Plane<uint8_t>::uninitialised(size),
                                     Plane<uint8_t>::uninitialised(size)}
                            : memory_;
  rounding_ = std::fmod(rounding_ + std::numbers::phi_v<float>, 1.F);
  const Projection back(camera_of_groups(camera), {camera.intrinsics, before});
  const std::vector<int> columns = matching_samples(size.width, luma.width());
  const std::vector<int> rows = matching_samples(size.height, luma.height());
  workers.for_bands(size.height, kBandRows, [&](int first, int end) {
    std::vector<uint8_t> scaled(size.width);
    PointRow places(divide_up(size.width, kMovedTogether));
    for (int y = first; y < end; ++y) {
      const uint8_t* shades = luma.row(rows[y]);
      if (luma.width() != size.width) {
        if (!luma.empty()) std::ranges::transform(columns, scaled.begin(), [shades](int x) { return shades[x]; });
        shades = scaled.data();
      }
      if (moved) fetch_row(back, y, depth.row(y), places, next);
      // With no picture to say what has moved, no reading outlasts another.
      if (luma.empty()) std::replace(next.ages.row(y), next.ages.row(y) + size.width, uint8_t{0}, SteadyRow::kOldest);
      steady_row(depth.row(y), shades, size.width, {next.depth.row(y), next.luma.row(y), next.ages.row(y)});
    }
  });
  memory_ = next;
  return memory_.depth;
}

}  // namespace mvd::synth
