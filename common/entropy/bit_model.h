// SPDX-License-Identifier: LGPL-2.1-or-later
// Adaptive probabilities, and numbers coded with them. `Coder` is one of binary_coder.h's three.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "common/entropy/binary_coder.h"

namespace mvd {

/// Follows the share of ones: exactly at first, then over a window of about `Window` bits.
template <int Window>
class AdaptiveBit {
 public:
  static_assert(Window >= 2 && Window < 1024);

  uint32_t probability() const { return std::max(state_ >> kProbabilityBits, 1U); }
  /// Bits seen, up to the window.
  int count() const { return static_cast<int>(state_ & kCountMask); }

  void update(bool bit) {
    const uint32_t seen = state_ & kCountMask;
    const int64_t error = (bit ? int64_t{~kCountMask} : 0) - (state_ & ~kCountMask);
    state_ += (static_cast<uint32_t>((error * kRates[seen]) >> kProbabilityBits) & ~kCountMask) + (seen < Window - 1);
  }

 private:
  static constexpr uint32_t kCountMask = 1023;
  // 1 / (n + 1.5), in 65536ths.
  static constexpr auto kRates = [] {
    std::array<uint16_t, Window> rates{};
    for (int seen = 0; seen < Window; ++seen) rates[seen] = static_cast<uint16_t>(2 * kProbabilityOne / (2 * seen + 3));
    return rates;
  }();

  // The probability in the upper 22 bits, the count in the lower 10.
  uint32_t state_ = kEvenChance << kProbabilityBits;
};

using BitModel = AdaptiveBit<128>;

template <class Coder, int Window>
bool code_bit(Coder& coder, AdaptiveBit<Window>& model, bool bit) {
  bit = coder.code(bit, model.probability());
  model.update(bit);
  return bit;
}

/// The lowest `count` bits of `value`, each at even chance.
template <class Coder>
uint32_t code_raw_bits(Coder& coder, uint32_t value, int count) {
  uint32_t coded = 0;
  while (count-- > 0) coded = (coded << 1) | coder.code((value >> count) & 1, kEvenChance);
  return coded;
}

/// An Exp-Golomb code whose length and leading mantissa bits adapt. It holds 0 to kLargest.
struct NumberModel {
  static constexpr int kMaxExponent = 24;
  static constexpr int kModelledBits = 2;
  static constexpr uint32_t kLargest = (2U << kMaxExponent) - 2;

  std::array<BitModel, kMaxExponent> longer;
  std::array<std::array<BitModel, 1 << kModelledBits>, kMaxExponent + 1> mantissa;
};

template <class Coder>
uint32_t code_number(Coder& coder, NumberModel& model, uint32_t value) {
  const uint32_t biased = value + 1;
  int exponent = 0;
  while (exponent < NumberModel::kMaxExponent && code_bit(coder, model.longer[exponent], biased >> (exponent + 1))) {
    ++exponent;
  }
  uint32_t coded = 1;
  int left = exponent;
  for (; left > 0 && exponent - left < NumberModel::kModelledBits; --left) {
    coded = (coded << 1) | code_bit(coder, model.mantissa[exponent][coded], (biased >> (left - 1)) & 1);
  }
  return ((coded << left) | code_raw_bits(coder, biased, left)) - 1;
}

}  // namespace mvd
