// SPDX-License-Identifier: LGPL-2.1-or-later
// Logistic mixing of several predictions of one bit, in integers.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "common/entropy/binary_coder.h"

namespace mvd {

/// A logit is ln(p / (1 - p)) in 256ths.
inline constexpr int kLogitOne = 256;
inline constexpr int kMaxLogit = 11 * kLogitOne;

namespace detail {
inline constexpr int kStretchShift = 3;
extern const std::array<uint16_t, 2 * kMaxLogit + 1> kSquashTable;
extern const std::array<int16_t, (kProbabilityOne >> kStretchShift)> kStretchTable;
}  // namespace detail

/// Probability to logit.
inline int stretch(uint32_t probability) {
  return detail::kStretchTable[probability >> detail::kStretchShift];
}

/// Logit to probability.
inline uint32_t squash(int logit) {
  return detail::kSquashTable[std::clamp(logit, -kMaxLogit, kMaxLogit) + kMaxLogit];
}

/// One set of weights, learnt by gradient descent on the code length.
template <size_t Inputs>
class Mixer {
 public:
  using Logits = std::array<int32_t, Inputs>;
  static constexpr int kWeightBits = 16;

  explicit Mixer(int32_t weight = (1 << kWeightBits) / static_cast<int32_t>(Inputs)) { weights_.fill(weight); }

  /// The mixed logit.
  int mix(const Logits& logits) const {
    int32_t sum = 0;
    for (size_t i = 0; i < Inputs; ++i) sum += (weights_[i] >> kHeadroomBits) * logits[i];
    return std::clamp(sum >> (kWeightBits - kHeadroomBits), -kMaxLogit, kMaxLogit);
  }

  /// `probability` is what mix() led to. The step size is `rate` / 4096, and `rate` is at most 128.
  void update(const Logits& logits, uint32_t probability, bool bit, int rate) {
    const int32_t error =
        ((bit ? static_cast<int32_t>(kProbabilityOne) : 0) - static_cast<int32_t>(probability)) * rate / 16;
    for (size_t i = 0; i < Inputs; ++i) {
      weights_[i] = std::clamp(weights_[i] + ((error * logits[i] + (1 << 15)) >> 16), -kMaxWeight, kMaxWeight);
    }
  }

 private:
  // Together these keep the sum within 32 bits.
  static constexpr int kHeadroomBits = 4;
  static constexpr int32_t kMaxWeight = 4 << kWeightBits;
  static_assert(Inputs <= 46);

  std::array<int32_t, Inputs> weights_;
};

}  // namespace mvd
