// SPDX-License-Identifier: LGPL-2.1-or-later
// Adaptive probabilities that can start from a prior, and costing that leaves them as they are.
#pragma once

#include <algorithm>
#include <array>
#include <cstdlib>

#include "common/entropy/bit_model.h"

namespace mvd {

/// The chance of a 1. It starts as if `count` bits with that share of ones had been seen.
class Context {
 public:
  static constexpr int kWindow = 160;

  Context() = default;
  Context(uint32_t probability, int count)
      : probability_(static_cast<uint16_t>(probability)), count_(static_cast<uint16_t>(count)) {}

  uint32_t probability() const { return probability_; }
  int count() const { return count_; }
  int cost(bool bit) const { return bit_cost(bit, probability_); }

  void update(bool bit) {
    const uint32_t distance = bit ? kProbabilityOne - kFloor - probability_ : probability_ - kFloor;
    const uint32_t move = (distance * kRates[count_] + kEvenChance) >> kProbabilityBits;
    probability_ = static_cast<uint16_t>(bit ? probability_ + move : probability_ - move);
    count_ += count_ < kWindow - 1;
  }

 private:
  static constexpr uint32_t kFloor = 16;
  static constexpr auto kRates = [] {
    std::array<uint16_t, kWindow> rates{};
    for (int seen = 0; seen < kWindow; ++seen) rates[seen] = static_cast<uint16_t>(kProbabilityOne / (seen + 2));
    return rates;
  }();

  uint16_t probability_ = kEvenChance;
  uint16_t count_ = 0;
};

/// A coder that adds up costs and teaches the contexts nothing: for comparing choices.
struct CostEstimator : BinaryCounter {};

template <class Coder>
bool code_bit(Coder& coder, Context& context, bool bit) {
  bit = coder.code(bit, context.probability());
  if constexpr (!std::is_same_v<Coder, CostEstimator>) context.update(bit);
  return bit;
}

/// 0 to count - 1 in unary; `count` is at most one more than there are contexts.
template <class Coder, size_t Size>
int code_choice(Coder& coder, std::array<Context, Size>& contexts, int value, int count = Size + 1) {
  int coded = 0;
  while (coded < count - 1 && code_bit(coder, contexts[coded], value > coded)) ++coded;
  return coded;
}

/// An Exp-Golomb code whose length adapts. It holds values below 2^17.
struct MagnitudeContexts {
  static constexpr int kMaxExponent = 16;
  std::array<Context, 7> longer;
  Context first_bit;
};

template <class Coder>
int code_magnitude(Coder& coder, MagnitudeContexts& contexts, int value) {
  const auto biased = static_cast<uint32_t>(value) + 1;
  int exponent = 0;
  while (exponent < MagnitudeContexts::kMaxExponent &&
         code_bit(coder, contexts.longer[std::min<size_t>(exponent, contexts.longer.size() - 1)],
                  biased >> (exponent + 1))) {
    ++exponent;
  }
  if (exponent == 0) return 0;
  const int rest = exponent - 1;
  const uint32_t leading = 2 + code_bit(coder, contexts.first_bit, (biased >> rest) & 1);
  return static_cast<int>((leading << rest) | code_raw_bits(coder, biased, rest)) - 1;
}

template <class Coder>
int code_signed(Coder& coder, MagnitudeContexts& contexts, int value) {
  const int magnitude = code_magnitude(coder, contexts, std::abs(value));
  return magnitude != 0 && coder.code(value < 0, kEvenChance) ? -magnitude : magnitude;
}

}  // namespace mvd
