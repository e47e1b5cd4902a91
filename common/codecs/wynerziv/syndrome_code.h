// SPDX-License-Identifier: LGPL-2.1-or-later
// A rate-adaptive LDPC-accumulate code (Varodayan, Aaron and Girod, 2006) of any length.
//
// The edges of the graph stand in one long row, and each names a source bit. Running parities along the row are the
// accumulated syndrome. They are sent in an order that keeps them evenly spread, and the stretch between two that have
// arrived is one parity check: so each further bit splits a check in two. Bits are held a byte each.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "common/base/bytes.h"

namespace mvd::wynerziv {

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

  /// All `length` syndrome bits of a plane, in sending order.
  Bytes syndromes(ByteSpan source) const;

 private:
  std::vector<uint32_t> edges_;
  std::vector<uint32_t> ends_;
};

/// Codes for planes of any length. There are four to an octave, so that few need to be made; a plane is filled up with
/// zeros.
class CodeBook {
 public:
  const SyndromeCode& code_for(size_t count);

 private:
  std::map<int, SyndromeCode> codes_;
};

/// A CRC of a plane.
std::array<uint8_t, kChecksumBits> checksums(ByteSpan source);

/// Eight bits to a byte, lowest first.
void write_plane(ByteWriter& out, ByteSpan bits);
/// Appends `count` bits, a byte each.
void read_plane(ByteReader& in, size_t count, Bytes& bits);

}  // namespace mvd::wynerziv
