// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/depth/target.h"

#include <cmath>
#include <numeric>

#include "common/hybrid/depth/level_map.h"

namespace mvd::hybrid {
namespace {

constexpr int kUnitWeight = 16;
// Errors in depth itself still count a little: other viewpoints, and later frames, may show them.
constexpr float kDepthShare = 1.F / kUnitWeight;
// Less will do where the views are really rendered, and no occlusion is missed.
constexpr double kRenderedDepthShare = 1.0 / 64;

}  // namespace

Target::Target(const LevelMap& map, const PlaneView<const uint16_t>& values, PlaneView<const uint8_t> wanted,
               const Rendering& rendering)
    : source(map.to_levels(values)), weights(wanted), wanted_(wanted) {
  if (!rendering.luma.empty()) weigh(map, values, rendering);
  if (!rendering.reaches.empty()) start_rendering(map, rendering);
}

void Target::start_rendering(const LevelMap& map, const Rendering& rendering) {
  // Each level has the shift of the value that it is rounded to.
  Plane<Level> levels({kMaxLevel + 1, 1});
  std::iota(levels.row(0), levels.row(0) + kMaxLevel, Level{0});
  levels.at(kMaxLevel, 0) = kMaxLevel;
  const Plane<uint16_t> values =
      map.to_values(levels, std::countr_zero(rendering.shifts.size()), Plane<uint8_t>(levels.size(), 1), {}, 0);
  std::vector<float> shifts(levels.width());
  for (int level = 0; level <= kMaxLevel; ++level) shifts[level] = rendering.shifts[values.at(level, 0)];
  for (const float reach : rendering.reaches)
    models_.emplace_back(rendering.luma, rendering.original, source, shifts, reach);
  worth_ /= static_cast<double>(models_.size());
}

void Target::weigh(const LevelMap& map, const PlaneView<const uint16_t>& values, const Rendering& rendering) {
  const Picture texture(values.size());
  copy_samples(rendering.luma, texture);
  texture.extend();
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
      // Pixels of shift for each level of error.
      const float gain = std::abs((rendering.shifts[high] - rendering.shifts[low]) /
                                  static_cast<float>(std::max(std::abs(map.level_of(high) - map.level_of(low)), 1)));
      const Level* luma = &texture.at(x, y);
      const auto square = [&](int dx) { return static_cast<float>((luma[dx] - luma[0]) * (luma[dx] - luma[0])); };
      const float slope = (square(-1) + square(1)) / 4 + (square(-2) + square(2)) / 16;
      total += changes.at(x, y) = gain < 1 ? slope * gain * gain : slope;
      ++readings;
    }
  }
  const double unit = 1 << map.unit_bits;
  worth_ = rendering.worth > 0 ? rendering.worth * unit * unit : readings / std::max(total, 1e-9);
  own_weights_ = Plane<uint8_t>(weights.size());
  for (int y = 0; y < values.height(); ++y) {
    for (int x = 0; x < values.width(); ++x) {
      const double weight = std::clamp(kUnitWeight * (kDepthShare + worth_ * changes.at(x, y)), 1.0, 255.0);
      own_weights_.at(x, y) = weights.at(x, y) ? static_cast<uint8_t>(weight) : 0;
    }
  }
  weights = own_weights_;
  unit_weight = kUnitWeight;
}

void Target::adopt(const Block& block, Levels samples) {
  for (RenderModel& model : models_) model.adopt(block.x, block.y, samples, block.of(wanted_));
}

double Target::change(Levels adopted, Levels other) const {
  double total = 0;
  for (const RenderModel& model : models_) total += worth_ * model.change(0, 0, other, wanted_);
  int64_t own = 0;
  for (int y = 0; y < source.height(); ++y) {
    for (int x = 0; x < source.width(); ++x) {
      const auto error = [&](Levels levels) { return int64_t{levels.at(x, y) - source.at(x, y)}; };
      own += wanted_.at(x, y) * (error(other) * error(other) - error(adopted) * error(adopted));
    }
  }
  return total + kRenderedDepthShare * static_cast<double>(own);
}

double Target::distortion(const Block& block, Levels samples) const {
  if (!renders()) return static_cast<double>(squared_error(block, samples)) / unit_weight;
  double total =
      kRenderedDepthShare * static_cast<double>(masked_squared_error(block.of(source), samples, block.of(wanted_)));
  for (const RenderModel& model : models_) total += worth_ * model.change(block.x, block.y, samples, block.of(wanted_));
  return total;
}

}  // namespace mvd::hybrid
