// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/bytes.h"

#include <bit>

namespace mvd {

void ByteWriter::word32(uint32_t value) {
  for (int shift = 0; shift < 32; shift += 8) byte(value >> shift);
}

void ByteWriter::varint(uint64_t value) {
  for (; value >= 0x80; value >>= 7) byte((value & 0x7f) | 0x80);
  byte(value);
}

void ByteWriter::signed_varint(int64_t value) {
  varint((static_cast<uint64_t>(value) << 1) ^ static_cast<uint64_t>(value >> 63));
}

void ByteWriter::real(double value) {
  varint(__builtin_bswap64(std::bit_cast<uint64_t>(value)));
}

void ByteWriter::raw(ByteSpan bytes) {
  bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
}

void ByteWriter::block(ByteSpan bytes) {
  varint(bytes.size());
  raw(bytes);
}

uint32_t ByteReader::word32() {
  uint32_t value = 0;
  for (int shift = 0; shift < 32; shift += 8) value |= uint32_t{byte()} << shift;
  return value;
}

uint64_t ByteReader::varint() {
  uint64_t value = 0;
  for (int shift = 0; shift < 64; shift += 7) {
    const uint8_t next = byte();
    value |= uint64_t{next & 0x7fU} << shift;
    if (next < 0x80) return value;
  }
  fail(Fault::Damaged, "a number is longer than 64 bits");
}

int ByteReader::ranged(int lowest, int highest, const char* name) {
  const uint64_t value = varint();
  require(value >= static_cast<uint64_t>(lowest) && value <= static_cast<uint64_t>(highest), Fault::Damaged, name,
          " is ", value, ", outside ", lowest, " to ", highest);
  return static_cast<int>(value);
}

int64_t ByteReader::signed_varint() {
  const uint64_t folded = varint();
  return static_cast<int64_t>((folded >> 1) ^ (0 - (folded & 1)));
}

double ByteReader::real() {
  return std::bit_cast<double>(__builtin_bswap64(varint()));
}

ByteSpan ByteReader::raw(uint64_t count) {
  require(count <= rest_.size(), Fault::Damaged, "the data ends in the middle of a field");
  const ByteSpan taken = rest_.first(count);
  rest_ = rest_.subspan(count);
  return taken;
}

}  // namespace mvd
