// SPDX-License-Identifier: LGPL-2.1-or-later
// Keeps a live stream's rate steady over any two seconds, with no look-ahead.
#pragma once

#include <array>
#include <cstddef>

#include "common/base/timing.h"

namespace mvd {

/// A usual one stands in for a rate that is unknown or variable.
inline double frames_per_second(Fraction rate) {
  constexpr double kUsualRate = 30;
  return rate.numerator > 0 ? 1.0 * rate.numerator / rate.denominator : kUsualRate;
}

/// Of a bitrate in kbit/s.
inline double bytes_per_second(int bitrate) {
  return bitrate * 1000.0 / 8;
}

/// It steers one figure, the shift that is added to all quantisers.
class RateControl {
 public:
  struct Plan {
    double bytes_per_second = 0;
    double frames_per_second = 0;
    int key_interval = 1;
    /// Beyond these, no quantiser changes any more.
    int lowest_shift = 0;
    int highest_shift = 0;
  };

  /// `key_bytes` is a guess at a key frame's size with no shift.
  explicit RateControl(double key_bytes);

  double choose_shift(const Plan& plan, bool key);
  /// The size of the frame that the last shift was for.
  void note(size_t bytes);

 private:
  // The sizes of a predicted frame and of a key frame, with no shift.
  std::array<double, 2> sizes_;
  std::array<int, 2> seen_{};
  // Bytes sent beyond the plan, and how many of them are worth making up for.
  double debt_ = 0;
  double most_debt_ = 0;
  double planned_ = 0;
  double rate_ = 0;
  double shift_ = 0;
  bool key_ = true;
};

}  // namespace mvd
