// SPDX-License-Identifier: LGPL-2.1-or-later
// Byte-aligned fields. The reader checks every field where it is read, and throws Fault::Damaged.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/base/error.h"

namespace mvd {

using Bytes = std::vector<uint8_t>;
using ByteSpan = std::span<const uint8_t>;

class ByteWriter {
 public:
  void byte(unsigned value) { bytes_.push_back(static_cast<uint8_t>(value)); }
  /// Little-endian.
  void word32(uint32_t value);
  /// Seven bits a byte, lowest first; the top bit says that more follow.
  void varint(uint64_t value);
  /// 0, -1, 1, -2, ... as a varint.
  void signed_varint(int64_t value);
  /// An IEEE 754 double with its bytes reversed, as a varint: round numbers are short.
  void real(double value);
  void raw(ByteSpan bytes);
  /// A varint length, then the bytes.
  void block(ByteSpan bytes);

  const Bytes& bytes() const { return bytes_; }
  Bytes take() { return std::move(bytes_); }

 private:
  Bytes bytes_;
};

class ByteReader {
 public:
  explicit ByteReader(ByteSpan bytes) : rest_(bytes) {}

  uint8_t byte() { return raw(1)[0]; }
  uint32_t word32();
  uint64_t varint();
  /// A varint from `lowest` to `highest`; `name` goes into the error.
  int ranged(int lowest, int highest, const char* name);
  int64_t signed_varint();
  double real();
  ByteSpan raw(uint64_t count);
  ByteSpan block() { return raw(varint()); }
  ByteSpan rest() { return raw(rest_.size()); }

  size_t remaining() const { return rest_.size(); }
  bool at_end() const { return rest_.empty(); }

 private:
  ByteSpan rest_;
};

/// The CRC-32 of gzip and PNG, continued from `so_far`.
uint32_t checksum(ByteSpan bytes, uint32_t so_far = 0);

}  // namespace mvd
