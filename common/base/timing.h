// SPDX-License-Identifier: LGPL-2.1-or-later
// When frames are shown, and when their pictures were taken.
#pragma once

#include <cstdint>
#include <optional>

namespace mvd {

inline constexpr int64_t kSecond = 1'000'000'000;

/// 0/1 where it is unknown or variable.
struct Fraction {
  int numerator = 0;
  int denominator = 1;

  bool operator==(const Fraction&) const = default;
};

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
