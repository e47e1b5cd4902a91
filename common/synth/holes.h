// SPDX-License-Identifier: LGPL-2.1-or-later
// The pixels of a new view that no reference saw, and what lies around each.
#pragma once

#include "common/synth/layers.h"

namespace mvd::synth {

class Holes {
 public:
  struct Run {
    int first;
    int end;
  };

  /// The first known pixel in one direction. Its nearness is 0 if the picture ends first.
  struct Rim {
    int x;
    int y;
    int distance;
    int nearness;
  };

  struct Surroundings {
    /// Left, right, above and below.
    std::array<Rim, 4> rims;
    /// An object has moved off this pixel. Otherwise it lies outside the reference's picture.
    bool uncovered;
    /// The nearness that the pixel probably has: the background's if it is uncovered, or else the nearest rim's.
    int nearness;
  };

  /// `nearness` is 0 in a hole, and outlives this. `source` is the weightiest reference's camera.
  Holes(const PlaneView<const int16_t>& nearness, const PlacedCamera& source, const PlacedCamera& camera,
        const Workers& workers);

  bool empty() const { return above_.empty(); }
  const std::vector<Run>& runs(int y) const { return runs_[y]; }

  // A hole opens along the way in which near things move against far ones, so its background lies at one end of that.
  Surroundings around(int x, int y, Run run) const {
    const auto rim = [&](int u, int v) {
      return Rim{u, v, std::abs(u - x) + std::abs(v - y), nearness_.contains(u, v) ? nearness_.at(u, v) : 0};
    };
    Surroundings found = {{rim(run.first - 1, y), rim(run.end, y), rim(x, above_.at(x, y)), rim(x, below_.at(x, y))}};
    const float across = std::abs(parallax_[0] - parallax_[2] * static_cast<float>(x));
    const float down = std::abs(parallax_[1] - parallax_[2] * static_cast<float>(y));
    const size_t axis = across >= down ? 0 : 2;
    found.nearness = std::min(found.rims[axis].nearness, found.rims[axis + 1].nearness);
    found.uncovered = found.nearness > 0 && across + down > 0;
    if (found.uncovered) return found;
    int nearest = INT32_MAX;
    for (const Rim& one : found.rims) {
      if (one.nearness == 0 || one.distance >= nearest) continue;
      nearest = one.distance;
      found.nearness = one.nearness;
    }
    return found;
  }

 private:
  PlaneView<const int16_t> nearness_;
  std::vector<std::vector<Run>> runs_;
  // The rows of the rims. They are set in holes alone.
  Plane<int16_t> above_;
  Plane<int16_t> below_;
  // The camera's move as a point of its picture, in homogeneous coordinates.
  std::array<float, 3> parallax_{};
};

}  // namespace mvd::synth
