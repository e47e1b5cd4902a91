// SPDX-License-Identifier: LGPL-2.1-or-later
// From a camera's clock to the host's.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>
#include <utility>

namespace mvd {

/// Frames keep the device's even spacing for as long as that agrees with when they arrive, so jitter goes and drift
/// does not build up.
class DeviceClock {
 public:
  using Time = std::chrono::steady_clock::time_point;
  /// The Kinect's counter, which wraps every 72 s.
  using Ticks = std::chrono::duration<int64_t, std::ratio<1, 60'000'000>>;

  static Ticks between(uint32_t earlier, uint32_t later) { return Ticks(static_cast<int32_t>(later - earlier)); }

  Time time_of(uint32_t ticks, Time arrival) {
    return time_of(
        last_own_ + duration_cast<std::chrono::nanoseconds>(between(std::exchange(last_ticks_, ticks), ticks)),
        arrival);
  }

  /// `own` is the device's time, from any origin.
  Time time_of(std::chrono::nanoseconds own, Time arrival) {
    constexpr std::chrono::milliseconds kMostJitter(4);
    const Time expected = last_ ? *last_ + (own - last_own_) : arrival;
    const Time time = std::clamp(expected, arrival - kMostJitter, arrival);
    last_ = last_ ? std::max(time, *last_ + std::chrono::microseconds(1)) : time;
    last_own_ = own;
    return *last_;
  }

 private:
  std::optional<Time> last_;
  std::chrono::nanoseconds last_own_{};
  uint32_t last_ticks_ = 0;
};

}  // namespace mvd
