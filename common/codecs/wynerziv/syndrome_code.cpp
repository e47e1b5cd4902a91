// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/syndrome_code.h"

#include <algorithm>
#include <bit>
#include <memory>
#include <numeric>

#include "common/base/plane.h"
#include "common/base/random.h"

namespace mvd::wynerziv {
namespace {

// The row has this many parts, and a source bit has at most one edge in each. So no check holds a bit twice once as
// many syndrome bits have come.
constexpr int kParts = 16;
// How many edges a source bit has, in turn. Bits with many are soon sure, and then help the others.
constexpr std::array kDegrees = {3, 3, 3, 13, 3, 3, 3, 13, 3, 3, 2, 3};

template <class T>
void shuffle_first(std::span<T> items, size_t count, Random& random) {
  for (size_t i = 0; i < count; ++i) std::swap(items[i], items[i + random.below(static_cast<int>(items.size() - i))]);
}

uint32_t reversed(uint32_t value, int bits) {
  uint32_t result = 0;
  for (; bits > 0; --bits, value >>= 1) result = result << 1 | (value & 1);
  return result;
}

}  // namespace

SyndromeCode::SyndromeCode(int length) {
  Random random(length);
  std::array<std::vector<uint32_t>, kParts> parts;
  std::array<int, kParts> choice{};
  std::iota(choice.begin(), choice.end(), 0);
  for (int bit = 0; bit < length; ++bit) {
    const int degree = kDegrees[bit % kDegrees.size()];
    shuffle_first<int>(choice, degree, random);
    for (int i = 0; i < degree; ++i) parts[choice[i]].push_back(bit);
  }
  std::array<size_t, kParts> starts{};
  for (int part = 0; part < kParts; ++part) {
    starts[part] = edges_.size();
    shuffle_first<uint32_t>(parts[part], parts[part].size(), random);
    edges_.insert(edges_.end(), parts[part].begin(), parts[part].end());
  }

  // Bit-reversed counting halves the stretches in turn, from the end of the row.
  const int bits = static_cast<int>(std::bit_width(static_cast<unsigned>(length - 1)));
  for (int sent = 0; sent < length; ++sent) {
    const uint64_t place = ((uint64_t{1} << bits) - reversed(sent, bits)) * kParts - 1;
    const uint64_t part = place >> bits;
    ends_.push_back(starts[part] + ((place + 1 - (part << bits)) * parts[part].size() >> bits));
  }
}

Bytes SyndromeCode::syndromes(ByteSpan source) const {
  const auto running = std::make_unique_for_overwrite<uint8_t[]>(edges_.size() + 1);
  uint8_t parity = running[0] = 0;
#pragma GCC unroll 8
  for (size_t edge = 0; edge < edges_.size(); ++edge) running[edge + 1] = parity ^= source[edges_[edge]];
  Bytes sent(ends_.size());
  std::ranges::transform(ends_, sent.begin(), [&running](uint32_t end) { return running[end]; });
  return sent;
}

const SyndromeCode& CodeBook::code_for(size_t count) {
  constexpr int kShortest = 32;
  const int least = std::max(kShortest, static_cast<int>(count));
  const int unit = static_cast<int>(std::bit_floor(static_cast<unsigned>(least))) / 4;
  const int length = divide_up(least, unit) * unit;
  return codes_.try_emplace(length, length).first->second;
}

// The remainder under x^24 + x^23 + x^6 + x^5 + x + 1.
std::array<uint8_t, kChecksumBits> checksums(ByteSpan source) {
  Bytes quotient(source.size() + size_t{2} * kChecksumBits);
  const auto carried = [](const uint8_t* at) { return at[-1] ^ at[-18] ^ at[-19] ^ at[-23] ^ at[-24]; };
  uint8_t* next = quotient.data() + kChecksumBits;
  for (const uint8_t bit : source) {
    *next = bit ^ carried(next);
    ++next;
  }
  std::array<uint8_t, kChecksumBits> remainder{};
  for (uint8_t& bit : remainder) bit = carried(next++);
  return remainder;
}

void write_plane(ByteWriter& out, ByteSpan bits) {
  Bytes bytes((bits.size() + 7) / 8);
  for (size_t i = 0; i < bits.size(); ++i) bytes[i / 8] |= bits[i] << i % 8;
  out.raw(bytes);
}

void read_plane(ByteReader& in, size_t count, Bytes& bits) {
  const ByteSpan bytes = in.raw((count + 7) / 8);
  for (size_t i = 0; i < count; ++i) bits.push_back(bytes[i / 8] >> i % 8 & 1);
}

}  // namespace mvd::wynerziv
