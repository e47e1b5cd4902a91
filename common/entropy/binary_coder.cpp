// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/entropy/binary_coder.h"

#include <bit>

namespace mvd {
namespace {

// log2(value) in cost units, by repeated squaring.
constexpr int scaled_log2(uint32_t value) {
  constexpr int kPoint = 30;
  const int whole = static_cast<int>(std::bit_width(value)) - 1;
  uint64_t mantissa = uint64_t{value} << (kPoint - whole);
  int result = whole * kCostPerBit;
  for (int weight = kCostPerBit / 2; weight > 0; weight /= 2) {
    mantissa = (mantissa * mantissa) >> kPoint;
    if (mantissa >> (kPoint + 1)) {
      mantissa >>= 1;
      result += weight;
    }
  }
  return result;
}

constexpr auto make_cost_table() {
  constexpr uint32_t kStep = 1U << detail::kCostTableShift;
  std::array<uint16_t, kProbabilityOne / kStep> table{};
  for (uint32_t i = 0; i < table.size(); ++i) {
    table[i] = static_cast<uint16_t>(kProbabilityBits * kCostPerBit - scaled_log2(i * kStep + kStep / 2));
  }
  return table;
}

}  // namespace

constinit const decltype(make_cost_table()) detail::kCostTable = make_cost_table();

void BinaryEncoder::shift_out() {
  if (low_ > UINT32_MAX) {
    for (size_t i = bytes_.size(); i > 0 && ++bytes_[i - 1] == 0;) --i;
  }
  bytes_.push_back(static_cast<uint8_t>(low_ >> 24));
  low_ = (low_ << 8) & UINT32_MAX;
  range_ <<= 8;
}

Bytes BinaryEncoder::finish() {
  // The range is at least kRangeFloor wide, so it holds a number whose lower three bytes are zero.
  low_ = (low_ + detail::kRangeFloor - 1) & ~uint64_t{detail::kRangeFloor - 1};
  shift_out();
  while (!bytes_.empty() && bytes_.back() == 0) bytes_.pop_back();
  return std::move(bytes_);
}

}  // namespace mvd
