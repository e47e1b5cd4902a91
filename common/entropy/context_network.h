// SPDX-License-Identifier: LGPL-2.1-or-later
// Context mixing with a hidden layer, in integers. It learns as it codes, so no weights are stored or sent.
//
// A sample is coded as a few yes-or-no questions. For each, a logistic mixer weighs what has followed each of the
// sample's contexts before, together with the units of a layer that has looked at the sample's features.
#pragma once

#include <array>
#include <cstdint>

#include "common/entropy/mixing.h"
#include "common/entropy/network_kernels.h"

namespace mvd {

/// A learning rate that starts high and settles.
class RateSchedule {
 public:
  struct Rates {
    int settled;
    /// So much more at first, which fades over some 2^`fade_bits` calls.
    int extra;
    int fade_bits;
  };

  int next(Rates rates) {
    remaining_ -= remaining_ >> rates.fade_bits;
    return rates.settled + static_cast<int>((remaining_ >> 16) * rates.extra >> 16);
  }

 private:
  uint32_t remaining_ = UINT32_MAX;
};

class ContextNetwork {
 public:
  /// Features are best about this large.
  static constexpr int kFeatureOne = 2048;
  static constexpr int kMostFeatures = 64;
  static constexpr int kContexts = kNetworkLanes;

  struct Design {
    /// A multiple of kNetworkLanes.
    int features = 0;
    int table_bits = 16;
    int questions = 1;
    /// Each question has mixer weights of its own, and more for each value of two selectors.
    std::array<int, 2> selections{1, 1};
  };

  explicit ContextNetwork(const Design& design);

  /// For each sample: fill these two, call forward(), then predict() and update() for each question, and last learn().
  int16_t* features() { return features_.data(); }
  /// The contexts, each hashed to Design::table_bits bits.
  int32_t* places() { return places_.data(); }

  void forward() { kernels_->activate(layer_.data(), features_.data(), design_.features, inputs_.data(), kUnits); }
  /// The chance of a yes.
  uint32_t predict(int question, int first_selection, int second_selection);
  void update(bool yes);
  void learn();

 private:
  static constexpr int kUnits = 32;
  static constexpr int kInputs = kUnits + 2 * kContexts;

  Slots slots() { return {&slots_[question_], places_.data(), values_.data()}; }

  alignas(64) std::array<int16_t, kMostFeatures> features_{};
  alignas(64) std::array<int32_t, kInputs> inputs_{};
  alignas(64) std::array<int32_t, kUnits> gradients_{};
  alignas(64) std::array<int32_t, kContexts> places_{};
  alignas(64) std::array<int32_t, kContexts> values_{};
  std::array<int, 3> chosen_{};
  WeightSets sets_{};
  int question_ = 0;
  uint32_t chance_ = kEvenChance;
  bool has_gradients_ = false;

  Design design_;
  const NetworkKernels* kernels_ = &network_kernels();
  LineVector<int16_t> layer_;
  LineVector<int32_t> mixers_;
  std::vector<RateSchedule> mixer_schedules_;
  std::vector<int32_t> slots_;
  RateSchedule layer_schedule_;
  uint32_t dither_ = 0;
};

}  // namespace mvd
