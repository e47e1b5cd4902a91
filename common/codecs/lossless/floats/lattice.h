// SPDX-License-Identifier: LGPL-2.1-or-later
// Most float depth was integers once: 16-bit readings times a scale, a constant over a quantised disparity, or half
// floats. A lattice turns such a map back into 16-bit codes, which then cost what the integers would have.
#pragma once

#include <optional>
#include <vector>

#include "common/base/bytes.h"
#include "common/base/plane.h"

namespace mvd::lossless::floats {

inline constexpr int kCodes = 1 << 16;
/// Readings have the codes from 1 to this. Code 0 is the commonest other value, and further ones count down from 65535.
inline constexpr int kHighestCode = 65279;
inline constexpr size_t kMostOthers = 256;

inline uint16_t code_of_other(int index) {
  return static_cast<uint16_t>(kCodes - index);
}

/// Predicts the float of each code. Where it misses, a correction follows, so any lattice is exact.
struct Lattice {
  /// The numbers are part of the stream format.
  enum class Kind {
    /// step x (code + offset)
    Linear = 0,
    /// step / (code + offset)
    Reciprocal = 1,
    /// The float whose bits are step x (code + offset).
    Truncated = 2,
    /// The float of the code before: the corrections are the table.
    Table = 3,
    /// The rungs of an error bound. The first serves from `offset` on; each serves the readings within `step`, or
    /// within `relative` of their own size, and the next takes over where it ends.
    Ladder = 4,
  };

  Kind kind = Kind::Table;
  double step = 0;
  double offset = 0;
  double relative = 0;

  /// Of Linear, Reciprocal and Truncated.
  uint32_t bits_at(int code) const;
  /// Of Ladder: the rung that serves from `edge` on, and the edge where `rung` ends.
  double rung_from(double edge) const { return edge + std::max(step, relative * edge); }
  double edge_after(double rung) const { return std::max(rung + step, rung / (1 - relative)); }
};

struct CodedValues {
  Lattice lattice;
  Plane<const uint16_t> codes;
  /// The bits of each code's float, for all 65536 codes.
  std::vector<uint32_t> values;
  /// How many values are no readings.
  int others = 0;
};

/// What turns the codes back into floats.
void write_values(ByteWriter& out, const CodedValues& coded);
Plane<float> read_values(ByteReader& in, const PlaneView<const uint16_t>& codes);

// The encoder's.

/// Nothing if the map has too many different values. It keeps `previous` where that still fits, so that codes mean the
/// same from frame to frame.
std::optional<CodedValues> exact_codes(const PlaneView<const float>& map, const Lattice& previous);
/// Readings move by at most the larger of the two bounds. Nothing if that takes too many rungs.
std::optional<CodedValues> bounded_codes(const PlaneView<const float>& map, double absolute, double relative);
/// The same bound, by clearing the lowest bits of each reading.
Plane<float> shortened(const PlaneView<const float>& map, double absolute, double relative);

}  // namespace mvd::lossless::floats
