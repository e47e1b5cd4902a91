// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/depth/target.h"

#include <cmath>

#include "common/hybrid/depth/level_map.h"

namespace mvd::hybrid {
namespace {

constexpr int kUnitWeight = 16;
// Errors in depth itself still count a little: other viewpoints, and later frames, may show them.
constexpr float kDepthShare = 1.F / kUnitWeight;
constexpr float kFarthestShift = 24;
constexpr float kWorstTear = 3;

}  // namespace

Target::Target(const LevelMap& map, const PlaneView<const uint16_t>& values, PlaneView<const uint8_t> wanted,
               const Rendering& rendering)
    : source(map.to_levels(values)), weights(wanted) {
  if (!rendering.luma.empty()) weigh(map, values, rendering);
}

void Target::weigh(const LevelMap& map, const PlaneView<const uint16_t>& values, const Rendering& rendering) {
  luma_ = Picture(values.size());
  copy_samples(rendering.luma, luma_);
  luma_.extend();
  gains_ = Plane<float>(weights.size());
  const Plane<float> changes(values.size());
  const int last = static_cast<int>(rendering.shifts.size()) - 1;
  double total = 0;
  double readings = 1;
  for (int y = 0; y < values.height(); ++y) {
    for (int x = 0; x < values.width(); ++x) {
      if (!weights.at(x, y)) continue;
      const int low = std::min<int>(values.at(x, y), last - 1);
      int high = std::min(low + 1 + low / 64, last);
      if (high == map.hole) high = low - 1;
      const float gain = std::abs((rendering.shifts[high] - rendering.shifts[low]) /
                                  static_cast<float>(std::max(std::abs(map.level_of(high) - map.level_of(low)), 1)));
      gains_.at(x, y) = gain < 1 ? gain : 1;
      const Level* luma = &luma_.at(x, y);
      const auto square = [&](int dx) { return static_cast<float>((luma[dx] - luma[0]) * (luma[dx] - luma[0])); };
      const float slope = (square(-1) + square(1)) / 4 + (square(-2) + square(2)) / 16;
      total += changes.at(x, y) = slope * gains_.at(x, y) * gains_.at(x, y);
      ++readings;
    }
  }
  const double unit = 1 << map.unit_bits;
  worth_ = rendering.worth > 0 ? rendering.worth * unit * unit : readings / std::max(total, 1e-9);
  own_weights_ = Plane<uint8_t>(weights.size());
  for (int y = 0; y < values.height(); ++y) {
    for (int x = 0; x < values.width(); ++x) {
      const double weight = std::min(kUnitWeight * (kDepthShare + worth_ * changes.at(x, y)), 255.0);
      own_weights_.at(x, y) = weights.at(x, y) ? static_cast<uint8_t>(weight) : 0;
    }
  }
  weights = own_weights_;
  unit_weight = kUnitWeight;
  follows_shifts_ = rendering.follows_shifts;
}

float Target::rendered_distortion(int x, int y, float error) const {
  const Level* luma = &luma_.at(x, y);
  const float shift = std::min(std::abs(error) * gains_.at(x, y), kFarthestShift);
  const int whole = static_cast<int>(shift);
  const float part = shift - static_cast<float>(whole);
  // The sample lands that far to one side in views to the left, and to the other in views to the right.
  const auto change = [&](int near, int far) {
    return static_cast<float>(luma[near] - luma[0]) + part * static_cast<float>(luma[far] - luma[near]);
  };
  const float right = change(whole, whole + 1);
  const float left = change(-whole, -whole - 1);
  // Past a pixel it also tears a gap where it was, and hides its neighbours.
  const float harm = std::clamp(shift, 1.F, kWorstTear);
  return kDepthShare * error * error + static_cast<float>(worth_ / 2) * harm * (right * right + left * left);
}

double Target::distortion(const Block& block, Levels samples) const {
  if (!follows_shifts_) return static_cast<double>(squared_error(block, samples)) / unit_weight;
  double total = 0;
  for (int y = 0; y < block.side; ++y) {
    const Level* original = block.of(source).row(y);
    const uint8_t* weight = block.of(weights).row(y);
    float in_row = 0;
    for (int x = 0; x < block.side; ++x) {
      if (weight[x] != 0)
        in_row += rendered_distortion(block.x + x, block.y + y, static_cast<float>(samples.at(x, y) - original[x]));
    }
    total += in_row;
  }
  return total;
}

}  // namespace mvd::hybrid
