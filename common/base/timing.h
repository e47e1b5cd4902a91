// SPDX-License-Identifier: LGPL-2.1-or-later
// When frames are shown, and when their pictures were taken.
#pragma once

#include <cstdint>
#include <optional>

namespace mvd {

inline constexpr int64_t kSecond = 1'000'000'000;
/// Matroska counts in milliseconds, and frames that shared one could not be put in order.
inline constexpr int64_t kShortestStep = kSecond / 1000;

/// 0/1 where it is unknown or variable.
struct Fraction {
  int numerator = 0;
  int denominator = 1;

  bool operator==(const Fraction&) const = default;
};

/// The nanoseconds that so many frames last; 0 where the rate is unknown. It stops at 36 years, so that sums of a few
/// such times stay far from overflow.
inline int64_t span_of(uint64_t frames, Fraction rate) {
  constexpr int64_t kLongest = int64_t{1} << 60;
  const __int128 span = rate.numerator > 0 ? __int128{frames} * rate.denominator * kSecond / rate.numerator : 0;
  return span < kLongest ? static_cast<int64_t>(span) : kLongest;
}

/// In nanoseconds. A duration of 0 is unknown.
struct Timing {
  int64_t pts = 0;
  int64_t duration = 0;

  bool operator==(const Timing&) const = default;
};

/// What is known of one picture's time.
struct Stamp {
  /// Nanoseconds since 1970.
  std::optional<int64_t> captured;
  /// The frame before had this very picture: its camera has given no newer one.
  bool repeat = false;

  bool operator==(const Stamp&) const = default;
};

}  // namespace mvd
