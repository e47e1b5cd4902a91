// SPDX-License-Identifier: LGPL-2.1-or-later
// A rate-adaptive LDPC-accumulate code (Varodayan, Aaron and Girod, 2006) of any length.
//
// The edges of the graph stand in one long row, and each names a source bit. Running parities along the row are the
// accumulated syndrome. They are sent in an order that keeps them evenly spread, and the stretch between two that have
// arrived is one parity check: so each further bit splits a check in two.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "common/base/bytes.h"

namespace mvd::wynerziv {

/// One bit of each of up to 64 bit planes, so that one pass codes them all.
using Word = uint64_t;
inline constexpr int kMostPlanes = 64;
inline constexpr int kChecksumBits = 24;

class SyndromeCode {
 public:
  explicit SyndromeCode(int length);

  int length() const { return static_cast<int>(ends_.size()); }
  /// By edge, its source bit.
  const std::vector<uint32_t>& edges() const { return edges_; }
  /// By syndrome bit in sending order, how many edges it adds up.
  const std::vector<uint32_t>& ends() const { return ends_; }

  /// All `length` syndrome bits of each plane, in sending order.
  std::vector<Word> syndromes(std::span<const Word> source) const;

 private:
  std::vector<uint32_t> edges_;
  std::vector<uint32_t> ends_;
};

/// A CRC of each plane.
std::array<Word, kChecksumBits> checksums(std::span<const Word> source);

/// Bit `plane` of each word, eight to a byte, lowest first.
void write_plane(ByteWriter& out, std::span<const Word> words, int plane);
/// Appends `count` bits, a byte each.
void read_plane(ByteReader& in, size_t count, Bytes& bits);

}  // namespace mvd::wynerziv
