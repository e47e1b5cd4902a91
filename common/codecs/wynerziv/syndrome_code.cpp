// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/syndrome_code.h"

#include <algorithm>
#include <bit>
#include <memory>
#include <numeric>

#include "common/base/random.h"
#include "common/codecs/wynerziv/kernels.h"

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

std::vector<Word> SyndromeCode::syndromes(std::span<const Word> source) const {
  const auto running = std::make_unique_for_overwrite<Word[]>(edges_.size() + 1);
  Word parity = running[0] = 0;
#pragma GCC unroll 8
  for (size_t edge = 0; edge < edges_.size(); ++edge) running[edge + 1] = parity ^= source[edges_[edge]];
  std::vector<Word> sent(ends_.size());
  std::ranges::transform(ends_, sent.begin(), [&running](uint32_t end) { return running[end]; });
  return sent;
}

// The remainder under x^24 + x^23 + x^6 + x^5 + x + 1.
std::array<Word, kChecksumBits> checksums(std::span<const Word> source) {
  std::vector<Word> quotient(source.size() + size_t{2} * kChecksumBits);
  const auto carried = [](const Word* at) { return at[-1] ^ at[-18] ^ at[-19] ^ at[-23] ^ at[-24]; };
  Word* next = quotient.data() + kChecksumBits;
  for (const Word word : source) {
    *next = word ^ carried(next);
    ++next;
  }
  std::array<Word, kChecksumBits> remainder{};
  for (Word& word : remainder) word = carried(next++);
  return remainder;
}

void write_plane(ByteWriter& out, std::span<const Word> words, int plane) {
  Bytes bytes((words.size() + 7) / 8);
  const size_t whole = words.size() / 8 * 8;
  kernels().pack_plane(words.data(), static_cast<int>(whole / 8), plane, bytes.data());
  for (size_t i = whole; i < words.size(); ++i) bytes.back() |= (words[i] >> plane & 1) << i % 8;
  out.raw(bytes);
}

void read_plane(ByteReader& in, size_t count, Bytes& bits) {
  const ByteSpan bytes = in.raw((count + 7) / 8);
  for (size_t i = 0; i < count; ++i) bits.push_back(bytes[i / 8] >> i % 8 & 1);
}

}  // namespace mvd::wynerziv
