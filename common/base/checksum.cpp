// SPDX-License-Identifier: LGPL-2.1-or-later
#include <array>

#include "common/base/bytes.h"

namespace mvd {
namespace {

constexpr uint32_t kReflectedPolynomial = 0xedb88320;
constexpr size_t kStride = 16;

// Table n holds the CRC of a byte that n zeros follow. The CRC is linear, so a stride's bytes can be looked up side by
// side and added, where a byte at a time would make each look-up wait for the one before.
constexpr auto kTables = [] {
  std::array<std::array<uint32_t, 256>, kStride> tables{};
  for (uint32_t byte = 0; byte < tables[0].size(); ++byte) {
    uint32_t sum = byte;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) sum = sum >> 1 ^ (sum & 1 ? kReflectedPolynomial : 0);
      table[byte] = sum;
    }
  }
  return tables;
}();

}  // namespace

uint32_t checksum(ByteSpan bytes, uint32_t so_far) {
  uint32_t sum = ~so_far;
  const uint8_t* next = bytes.data();
  const uint8_t* const end = next + bytes.size();
  for (; static_cast<size_t>(end - next) >= kStride; next += kStride) {
    uint32_t added = 0;
    for (size_t i = sizeof sum; i < kStride; ++i) added ^= kTables[kStride - 1 - i][next[i]];
    for (size_t i = 0; i < sizeof sum; ++i) added ^= kTables[kStride - 1 - i][(next[i] ^ sum >> 8 * i) & 0xff];
    sum = added;
  }
  for (; next != end; ++next) sum = sum >> 8 ^ kTables[0][(sum ^ *next) & 0xff];
  return ~sum;
}

}  // namespace mvd
