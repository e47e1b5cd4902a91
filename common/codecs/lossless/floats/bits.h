// SPDX-License-Identifier: LGPL-2.1-or-later
// Floats as their 32 bits, and numbers of that width in a stream.
#pragma once

#include <bit>

#include "common/entropy/bit_model.h"
#include "common/entropy/raw_bits.h"

namespace mvd::lossless::floats {

inline constexpr uint32_t kInfinity = 0x7f800000;
inline constexpr int kMantissaBits = 23;

/// Positive and finite. The bits of such floats rise with their values.
inline bool is_reading(uint32_t bits) {
  return bits - 1 < kInfinity - 1;
}

inline uint32_t bits_of(const float& value) {
  return std::bit_cast<uint32_t>(value);
}

/// A difference modulo 2^32 as 0, -1, 1, -2, ...
inline uint32_t folded(uint32_t difference) {
  return difference << 1 ^ (0 - (difference >> 31));
}
inline uint32_t unfolded(uint32_t number) {
  return number >> 1 ^ (0 - (number & 1));
}

/// An arithmetic code for what can be predicted, and beside it the bits that cannot.
class Writer {
 public:
  static constexpr bool kReads = false;

  bool code(bool bit, uint32_t probability) { return coder_.code(bit, probability); }
  uint32_t raw(uint32_t value, int count) {
    value &= static_cast<uint32_t>((uint64_t{1} << count) - 1);
    raw_.put(value, count);
    return value;
  }
  void finish(ByteWriter& out) {
    out.block(coder_.finish());
    out.block(raw_.finish());
  }

 private:
  BinaryEncoder coder_;
  RawBitWriter raw_;
};

class Reader {
 public:
  static constexpr bool kReads = true;

  explicit Reader(ByteReader& in) : coder_(in.block()), raw_(in.block()) {}
  bool code(bool bit, uint32_t probability) { return coder_.code(bit, probability); }
  uint32_t raw(uint32_t /*value*/, int count) { return raw_.get(count); }

 private:
  BinaryDecoder coder_;
  RawBitReader raw_;
};

/// A number's width in bits, as a tree of five decisions, and the bit after its leading one. The rest is raw.
struct WidthModel {
  static constexpr int kLevels = 5;
  /// Stands for 31 and 32 bits, which are sent whole.
  static constexpr int kWidest = (1 << kLevels) - 1;

  std::array<BitModel, 1 << kLevels> tree;
  std::array<BitModel, kWidest> second;
};

template <class Coder>
uint32_t code_wide(Coder& coder, WidthModel& model, uint32_t value) {
  const int given = std::min<int>(std::bit_width(value), WidthModel::kWidest);
  int node = 1;
  for (int level = WidthModel::kLevels; level-- > 0;)
    node = 2 * node + code_bit(coder, model.tree[node], given >> level & 1);
  const int width = node - (1 << WidthModel::kLevels);
  if (width < 2) return width;
  if (width == WidthModel::kWidest) return coder.raw(value, 32);
  const uint32_t top = 2 + code_bit(coder, model.second[width], value >> (width - 2) & 1);
  return top << (width - 2) | coder.raw(value, width - 2);
}

}  // namespace mvd::lossless::floats
