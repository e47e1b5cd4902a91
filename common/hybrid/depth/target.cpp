#include "common/hybrid/depth/target.h"

#include <cmath>

#include "common/hybrid/depth/level_map.h"

namespace mvd::hybrid {
namespace {

constexpr int kUnitWeight = 16;
// Errors in depth itself still count a little: other viewpoints, and later frames, may show them.
constexpr float kDepthShare = 1.F / kUnitWeight;
constexpr float kFarthestShift = 24;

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
}

double Target::distortion(const Block& block, Levels samples) const {
  if (luma_.empty()) return static_cast<double>(squared_error(block.of(source), samples, block.of(weights)));
  double in_depth = 0;
  double in_view = 0;
  for (int y = 0; y < block.side; ++y) {
    const Level* luma = &luma_.at(block.x, block.y + y);
    const Level* original = &source.at(block.x, block.y + y);
    const uint8_t* weight = &weights.at(block.x, block.y + y);
    const float* gain = &gains_.at(block.x, block.y + y);
    float row_in_depth = 0;
    float row_in_view = 0;
    for (int x = 0; x < block.side; ++x) {
      if (weight[x] == 0) continue;
      const auto error = static_cast<float>(std::abs(samples.at(x, y) - original[x]));
      const float shift = std::min(error * gain[x], kFarthestShift);
      const int whole = static_cast<int>(shift);
      const float part = shift - static_cast<float>(whole);
      // The sample lands that far to one side in views to the left, and to the other in views to the right.
      const auto change = [&](int near, int far) {
        return static_cast<float>(luma[near] - luma[x]) + part * static_cast<float>(luma[far] - luma[near]);
      };
      const float right = change(x + whole, x + whole + 1);
      const float left = change(x - whole, x - whole - 1);
      row_in_view += right * right + left * left;
      row_in_depth += error * error;
    }
    in_depth += row_in_depth;
    in_view += row_in_view;
  }
  return kDepthShare * in_depth + worth_ * in_view / 2;
}

}  // namespace mvd::hybrid
