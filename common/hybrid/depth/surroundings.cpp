// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/depth/surroundings.h"

namespace mvd::hybrid {
namespace {

// How far out from the border its slope and its edges' headings are measured.
constexpr int kDepth = 3;

}  // namespace

std::array<Ramp, kMaxRegions> continue_surfaces(const Surroundings& around, const Regions& regions, bool sloped,
                                                std::array<bool, kMaxRegions>& touching) {
  constexpr double kStiffness = 6;
  constexpr int kMostSamples = 16;
  struct Touch {
    int x, y, level, farther;
  };
  const Levels& samples = around.samples;
  const int side = samples.width();
  const int stride = regions.count() == 1 || side > 32 ? std::max(1, side / kMostSamples) : 1;
  std::array<Ramp, kMaxRegions> ramps{};
  Ramp any{kMaxLevel / 4.0};
  touching = {};
  for (int region = regions.count() - 1; region >= 0; --region) {
    std::array<Touch, size_t{2} * kMaxBlockSide> touches;
    int count = 0;
    for (int i = stride / 2; i < side; i += stride) {
      if (around.has_top && regions.label(i, 0) == region) {
        touches[count++] = {i, -1, samples.at(i, -1), samples.at(i, -1 - kDepth)};
      }
      if (around.has_left && regions.label(0, i) == region) {
        touches[count++] = {-1, i, samples.at(-1, i), samples.at(-1 - kDepth, i)};
      }
    }
    if (count == 0) continue;
    // Samples from across an edge are left out: first those far from the mean, then those far from the rest's.
    int centre = 0;
    int reach = kMaxLevel;
    const auto near = [&](const Touch& touch) { return std::abs(touch.level - centre) <= reach; };
    for (int round = 0; round < 2; ++round) {
      int sum = 0;
      int kept = 0;
      int spread = 0;
      for (int i = 0; i < count; ++i) {
        sum += near(touches[i]) * touches[i].level;
        kept += near(touches[i]);
      }
      const int mean = sum / kept;
      for (int i = 0; i < count; ++i) spread += near(touches[i]) * std::abs(touches[i].level - mean);
      centre = mean;
      reach = (round == 0 ? 3 : 6) * spread / (2 * kept) + around.edge;
    }
    WeightedSums sums{};
    const auto add = [&sums](int x, int y, int v) {
      const std::array terms = {1, x, y, x * x, x * y, y * y, v, x * v, y * v};
      for (size_t i = 0; i < sums.size(); ++i) sums[i] += terms[i];
    };
    for (const Touch& touch : std::span(touches.data(), count)) {
      if (!near(touch)) continue;
      add(touch.x, touch.y, touch.level);
      if (sloped && std::abs(touch.farther - touch.level) <= 2 * around.edge) {
        add(touch.x < 0 ? -1 - kDepth : touch.x, touch.y < 0 ? -1 - kDepth : touch.y, touch.farther);
      }
    }
    const Moments moments = Moments::of(sums);
    ramps[region] = sloped ? moments.fit(kStiffness) : Ramp{moments.v / moments.n};
    any = {moments.v / moments.n};
    touching[region] = true;
  }
  for (int region = 0; region < regions.count(); ++region) {
    if (!touching[region]) ramps[region] = any;
  }
  return ramps;
}

void spread_border(const Surroundings& around, const Regions& regions, PlaneView<Level> out) {
  const int side = out.width();
  const int reach = 12 * around.edge;
  for (const Regions::Run& run : regions.runs()) {
    const int y = run.y;
    Level* row = out.row(y);
    const int level = row[run.first];
    const auto outside = [&](bool there, int u, int v) {
      return there && std::abs(around.samples.at(u, v) - level) <= reach ? around.samples.at(u, v) : -1;
    };
    const auto above = [&](int x) {
      return y == 0 ? outside(around.has_top, x, -1) : regions.label(x, y - 1) == run.label ? out.at(x, y - 1) : -1;
    };
    int left = run.first == 0 ? outside(around.has_left, -1, y) : -1;
    for (int x = run.first; left < 0 && x < std::min(run.end + 1, side); ++x) left = above(x);
    if (left < 0) left = level;
    for (int x = run.first; x < run.end; ++x) {
      const int upper = above(x);
      if (upper >= 0) left = (left + upper + (x & 1)) >> 1;
      row[x] = static_cast<Level>(left);
    }
  }
}

Crossings find_crossings(const Surroundings& around) {
  const Levels& samples = around.samples;
  const int side = samples.width();
  std::array<Crossing, size_t{2} * kMaxBlockSide> all;
  int count = 0;
  const auto note = [&](int a, int b, int place) {
    if (std::abs(a - b) >= around.edge) all[count++] = {std::abs(a - b), (a + b) / 2, place};
  };
  const int first = around.has_top && around.has_left ? 0 : 1;
  for (int i = first; i < side; ++i) {
    if (around.has_top) note(samples.at(i - 1, -1), samples.at(i, -1), i);
    if (around.has_left) note(samples.at(-1, i - 1), samples.at(-1, i), (4 * side - i) % (4 * side));
  }
  Crossings crossings;
  while (count > 0 && crossings.count < std::ssize(crossings.found)) {
    const Crossing highest = *std::max_element(
        all.begin(), all.begin() + count, [](const Crossing& a, const Crossing& b) { return a.height < b.height; });
    crossings.found[crossings.count++] = highest;
    const auto alike = [&](const Crossing& other) {
      return 2 * std::abs(other.threshold - highest.threshold) <= other.height;
    };
    count = static_cast<int>(std::remove_if(all.begin(), all.begin() + count, alike) - all.begin());
  }
  return crossings;
}

Vector heading_of(const Surroundings& around, const Crossing& crossing) {
  const int side = around.samples.width();
  if (crossing.place == 0) return {1, 1};
  const bool on_top = crossing.place < side;
  const int at = on_top ? crossing.place : 4 * side - crossing.place;
  const auto high = [&](int along, int out) {
    return (on_top ? around.samples.at(along, -1 - out) : around.samples.at(-1 - out, along)) > crossing.threshold;
  };
  const bool rises = high(at, 0);
  const int lowest = (on_top ? around.has_left : around.has_top) ? -3 : 1;
  int drift = 0;
  for (int tried = 0; tried < 8 * kDepth; ++tried) {
    const int shift = tried % 2 ? -(tried + 1) / 2 : tried / 2;
    const int along = at + shift;
    if (along < lowest || along >= side || high(along, kDepth) != rises || high(along - 1, kDepth) == rises) continue;
    drift = -shift;
    break;
  }
  return on_top ? Vector::of(drift, kDepth) : Vector::of(kDepth, drift);
}

}  // namespace mvd::hybrid
