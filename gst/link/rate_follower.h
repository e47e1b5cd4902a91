// SPDX-License-Identifier: LGPL-2.1-or-later
// A bitrate that fits a link, from its receiver's reports. A round trip that grows shows a queue on the way.
#pragma once

#include <deque>

#include "gst/link/wire.h"

namespace mvd::gst {

class RateFollower {
 public:
  struct Report {
    LinkClock::time_point time;
    LinkClock::duration round_trip;
    /// Packets so far, from any origin.
    int64_t arrived;
    uint64_t sent_packets;
    uint64_t sent_bytes;
  };

  /// Rates are in kbit/s.
  explicit RateFollower(int highest) : highest_(highest), rate_(highest) {}

  void take(const Report& report);
  int rate() const { return static_cast<int>(rate_); }
  bool is_congested() const { return is_congested_; }

 private:
  double highest_;
  double rate_;
  bool is_congested_ = false;
  std::deque<Report> reports_;
};

}  // namespace mvd::gst
