// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/linear_predictor.h"

#include <algorithm>
#include <cstdlib>

namespace mvd::lossless {
namespace {

constexpr int kWeightBits = 20;
// By which of the four nearest lanes are on the surface, whether all of the next eight are, and the first reference.
constexpr int kEqualityPatterns = 64;
constexpr int kSets = 2 + kEqualityPatterns + 2 * kRoughnesses;
// In 1024ths of the step that would cancel the error.
constexpr RateSchedule::Rates kSharedRates = {8, 40, 13};
constexpr RateSchedule::Rates kSelectedRates = {4, 40, 13};
// Added to the inputs' energy, so that an error amid nearly flat inputs does not throw the weights.
constexpr int64_t kLeastEnergy = 20'000;
// In ranks. A reference that differs by more has moved, so that only its shape is of use.
constexpr int32_t kLargestChange = 4;

}  // namespace

LinearPredictor::LinearPredictor() : weights_(size_t{kSets} * kInputs), schedules_(kSets) {
  for (int set = 0; set < 2; ++set)
    weights_[set * kInputs + kWest] = weights_[set * kInputs + kNorth] = 1 << (kWeightBits - 1);
}

int32_t LinearPredictor::predict(const Window& window, const Surface& surface, const Errors& errors, int roughness) {
  energy_ = 0;
  on_surface_ = window_kernels_->heights(window, surface, inputs_.data(), energy_);
  int32_t* input = &inputs_[kLanes];
  const auto add = [&](int32_t value) {
    *input++ = value;
    energy_ += static_cast<uint32_t>(value * value);
  };
  constexpr int32_t kLargest = kLargestHeight * kWhole;
  for (const int32_t error : errors) add(std::clamp(error * 2, -kLargest, kLargest));
  for (const int32_t slope : {surface.slope.x, surface.slope.y}) add(std::clamp(slope, -2, 2) * kWhole);
  for (const int group : {1, 2}) {
    const int32_t change = surface.levels[group] - surface.levels[0];
    add(std::abs(change) <= std::min(surface.tolerance, kLargestChange) ? change * kWhole : 0);
  }

  const bool whole = (on_surface_ & nearest(12)) == nearest(12);
  const int referenced = static_cast<int>(on_surface_ >> kFirstLane & 1);
  chosen_ = {whole, 2 + static_cast<int>(on_surface_ & nearest(4)) * 4 + 2 * whole + referenced,
             2 + kEqualityPatterns + 2 * roughness + whole};
  for (size_t set = 0; set < sets_.size(); ++set) sets_[set] = &weights_[static_cast<size_t>(chosen_[set]) * kInputs];
  constexpr int kShift = kWeightBits - kSpareWeightBits;
  return surface.levels[0] * kWhole + (((kernels_->weigh(sets_, inputs_.data(), kInputs) >> (kShift - 1)) + 1) >> 1);
}

void LinearPredictor::update(int32_t error) {
  const int64_t step = error * (int64_t{1} << (kWeightBits + kSpareWeightBits)) / (int64_t{energy_} + kLeastEnergy);
  WeightSteps steps;
  for (size_t set = 0; set < steps.size(); ++set) {
    const int rate = schedules_[chosen_[set]].next(set ? kSelectedRates : kSharedRates);
    steps[set] = static_cast<int32_t>(step * rate >> 10);
  }
  kernels_->adjust(sets_, inputs_.data(), kInputs, steps);
}

}  // namespace mvd::lossless
