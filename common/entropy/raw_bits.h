// SPDX-License-Identifier: LGPL-2.1-or-later
// Bits that are stored as they are, lowest first.
#pragma once

#include <cstdint>

#include "common/base/bytes.h"

namespace mvd {

class RawBitWriter {
 public:
  /// `value` fits in `count` bits, at most 32.
  void put(uint32_t value, int count) {
    held_ |= uint64_t{value} << held_count_;
    for (held_count_ += count; held_count_ >= 8; held_count_ -= 8, held_ >>= 8) {
      bytes_.push_back(static_cast<uint8_t>(held_));
    }
  }

  Bytes finish() {
    put(0, 7);
    return std::move(bytes_);
  }

 private:
  Bytes bytes_;
  uint64_t held_ = 0;
  int held_count_ = 0;
};

class RawBitReader {
 public:
  explicit RawBitReader(ByteSpan bytes) : bytes_(bytes) {}

  uint32_t get(int count) {
    for (; held_count_ < count; held_count_ += 8) {
      require(position_ < bytes_.size(), Fault::Damaged, "the raw bits end early");
      held_ |= uint64_t{bytes_[position_++]} << held_count_;
    }
    const auto value = static_cast<uint32_t>(held_ & ((uint64_t{1} << count) - 1));
    held_ >>= count;
    held_count_ -= count;
    return value;
  }

 private:
  ByteSpan bytes_;
  size_t position_ = 0;
  uint64_t held_ = 0;
  int held_count_ = 0;
};

}  // namespace mvd
