// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/depth_repair.h"

namespace mvd::synth {
namespace {

constexpr int kBandRows = 32;
// Readings whose distances differ by less than this share are of one surface.
constexpr float kSameSurfaceShare = 0.04F;

// For each of `count` samples, the one of `other` samples that lies at its centre.
std::vector<int> matching_samples(int count, int other) {
  std::vector<int> indices(count);
  for (int i = 0; i < count; ++i) indices[i] = (2 * i + 1) * other / (2 * count);
  return indices;
}

// A pixel of the large picture lies `share` of the way from one small sample to the next.
struct Between {
  std::array<int, 2> samples;
  float share;
};

std::vector<Between> places_among(int count, int small) {
  std::vector<Between> places(count);
  for (int i = 0; i < count; ++i) {
    const double place = std::clamp((i + 0.5) * small / count - 0.5, 0., small - 1.);
    const int before = static_cast<int>(place);
    places[i] = {{before, std::min(before + 1, small - 1)}, static_cast<float>(place - before)};
  }
  return places;
}

struct Hole {
  int x;
  float filling;
};

std::vector<Hole> holes_in(const float* row, int width) {
  std::vector<Hole> holes(std::count(row, row + width, 0.F));
  int x = 0;
  for (Hole& hole : holes) {
    while (row[x] != 0) ++x;
    hole.x = x++;
  }
  return holes;
}

}  // namespace

void DepthSteadier::steady(const PlaneView<float>& depth, const PlaneView<const uint8_t>& luma,
                           const Workers& workers) {
  constexpr int kStillLuma = 10;
  constexpr float kFollowRate = 0.25F;
  // A reading survives 4 frames of a different one, or 32 of holes.
  constexpr int kMostDoubt = 32;
  constexpr int kDoubtOfJump = 8;
  if (believed_.size() != depth.size()) {
    believed_ = Plane<float>(depth.size());
    trust_ = Plane<Trust>(depth.size());
  }
  const std::vector<int> columns = matching_samples(depth.width(), luma.width());
  const std::vector<int> rows = matching_samples(depth.height(), luma.height());
  workers.for_bands(depth.height(), kBandRows, [&](int first, int end) {
    for (int y = first; y < end; ++y) {
      const uint8_t* shades = luma.row(rows[y]);
      float* readings = depth.row(y);
      float* believed = believed_.row(y);
      Trust* trust = trust_.row(y);
      for (int x = 0, width = depth.width(); x < width; ++x) {
        const uint8_t shade = shades[columns[x]];
        const float was = believed[x];
        const float change = readings[x] - was;
        const bool still = was > 0 && std::abs(shade - trust[x].luma) <= kStillLuma;
        if (still && std::abs(change) <= kSameSurfaceShare * was) {
          readings[x] = believed[x] = was + kFollowRate * change;
          trust[x] = {shade, 0};
        } else if (still && trust[x].doubt < kMostDoubt) {
          trust[x].doubt += readings[x] > 0 ? kDoubtOfJump : 1;
          readings[x] = was;
        } else {
          believed[x] = readings[x];
          trust[x] = {shade, 0};
        }
      }
    }
  });
}

void close_holes(const PlaneView<float>& depth, const Workers& workers) {
  constexpr int kReach = 2;
  std::vector<std::vector<Hole>> holes(depth.height());
  for (int y = 0; y < depth.height(); ++y) holes[y] = holes_in(depth.row(y), depth.width());
  if (std::ranges::all_of(holes, std::ranges::empty)) return;
  fill_from_background(depth);
  workers.for_bands(depth.height(), kBandRows, [&](int first, int end) {
    for (int y = first; y < end; ++y) {
      for (Hole& hole : holes[y]) {
        std::array<float, 2 * kReach + 1> column{};
        for (int i = -kReach; i <= kReach; ++i) column[i + kReach] = depth.clamped(hole.x, y + i);
        std::ranges::sort(column);
        hole.filling = column[kReach];
      }
    }
  });
  for (int y = 0; y < depth.height(); ++y) {
    for (const Hole& hole : holes[y]) depth.at(hole.x, y) = hole.filling;
  }
}

Plane<float> enlarged(const PlaneView<const float>& depth, const PlaneView<const uint8_t>& luma,
                      const Workers& workers) {
  // Keeps distance in the choice where shades are alike, and shade in it where a sample is far.
  constexpr float kShadeSlack = 4;
  constexpr float kDistanceSlack = 0.1F;
  const std::vector<Between> columns = places_among(luma.width(), depth.width());
  const std::vector<Between> rows = places_among(luma.height(), depth.height());
  const std::vector<int> luma_columns = matching_samples(depth.width(), luma.width());
  const std::vector<int> luma_rows = matching_samples(depth.height(), luma.height());
  const auto value_at = [&](int x, int y) {
    const Between& across = columns[x];
    const Between& down = rows[y];
    std::array<float, 4> values{};
    std::array<float, 4> weights{};
    float mean = 0;
    for (size_t i = 0; i < values.size(); ++i) {
      values[i] = depth.at(across.samples[i % 2], down.samples[i / 2]);
      weights[i] = (i % 2 ? across.share : 1 - across.share) * (i / 2 ? down.share : 1 - down.share);
      mean += weights[i] * values[i];
    }
    const auto [far, near] = std::minmax({values[0], values[1], values[2], values[3]});
    if (near - far <= kSameSurfaceShare * near) return mean;
    for (size_t i = 0; i < values.size(); ++i) {
      const int shade = luma.at(luma_columns[across.samples[i % 2]], luma_rows[down.samples[i / 2]]);
      weights[i] = (weights[i] + kDistanceSlack) / (static_cast<float>(std::abs(shade - luma.at(x, y))) + kShadeSlack);
    }
    return values[std::ranges::max_element(weights) - weights.begin()];
  };
  auto out = Plane<float>::uninitialised(luma.size());
  workers.for_bands(out.height(), kBandRows, [&](int first, int end) {
    for (int y = first; y < end; ++y) {
      for (int x = 0; x < out.width(); ++x) out.at(x, y) = value_at(x, y);
    }
  });
  return out;
}

}  // namespace mvd::synth
