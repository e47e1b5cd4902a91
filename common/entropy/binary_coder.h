// SPDX-License-Identifier: LGPL-2.1-or-later
// Binary arithmetic coding.
//
// BinaryEncoder, BinaryDecoder and BinaryCounter share one call, `bit = coder.code(bit, probability)`. The decoder
// ignores the bit that it is given and returns the one that it reads, so a syntax element is written once, as a
// template over the coder, and serves writing, reading and costing.
#pragma once

#include <array>
#include <cstdint>

#include "common/base/bytes.h"

namespace mvd {

/// The chance of a 1 is given in 65536ths, from 1 to 65535.
inline constexpr int kProbabilityBits = 16;
inline constexpr uint32_t kProbabilityOne = 1U << kProbabilityBits;
inline constexpr uint32_t kEvenChance = kProbabilityOne / 2;

namespace detail {
inline constexpr uint32_t kRangeFloor = 1U << 24;

inline uint32_t share_of_range(uint32_t range, uint32_t probability) {
  return static_cast<uint32_t>((uint64_t{range} * probability) >> kProbabilityBits);
}
}  // namespace detail

class BinaryEncoder {
 public:
  static constexpr bool kReads = false;

  bool code(bool bit, uint32_t probability) {
    const uint32_t split = detail::share_of_range(range_, probability);
    low_ += bit ? 0 : split;
    range_ = bit ? split : range_ - split;
    while (range_ < detail::kRangeFloor) shift_out();
    return bit;
  }

  /// The shortest bytes that decode the same when zeros follow them.
  Bytes finish();

 private:
  void shift_out();

  uint64_t low_ = 0;
  uint32_t range_ = UINT32_MAX;
  Bytes bytes_;
};

/// Reads zeros past the end, so any bytes decode to something: range-check what the bits are made into.
class BinaryDecoder {
 public:
  static constexpr bool kReads = true;

  explicit BinaryDecoder(ByteSpan bytes) : bytes_(bytes) {
    for (int i = 0; i < 4; ++i) shift_in();
  }

  bool code(bool /*bit*/, uint32_t probability) {
    const uint32_t split = detail::share_of_range(range_, probability);
    const bool bit = offset_ < split;
    offset_ -= bit ? 0 : split;
    range_ = bit ? split : range_ - split;
    for (; range_ < detail::kRangeFloor; range_ <<= 8) shift_in();
    return bit;
  }

 private:
  void shift_in() { offset_ = (offset_ << 8) | (position_ < bytes_.size() ? bytes_[position_++] : 0); }

  ByteSpan bytes_;
  size_t position_ = 0;
  uint32_t offset_ = 0;
  uint32_t range_ = UINT32_MAX;
};

/// Costs are in 1024ths of a bit.
inline constexpr int kCostPerBit = 1024;

namespace detail {
inline constexpr int kCostTableShift = 4;
extern const std::array<uint16_t, (kProbabilityOne >> kCostTableShift)> kCostTable;
}  // namespace detail

inline int bit_cost(bool bit, uint32_t probability) {
  return detail::kCostTable[(bit ? probability : kProbabilityOne - probability) >> detail::kCostTableShift];
}

/// Adds up what the encoder would write.
struct BinaryCounter {
  static constexpr bool kReads = false;
  int64_t cost = 0;

  bool code(bool bit, uint32_t probability) {
    cost += bit_cost(bit, probability);
    return bit;
  }
};

}  // namespace mvd
