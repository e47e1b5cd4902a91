// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/link/rate_follower.h"

#include <algorithm>
#include <cmath>

namespace mvd::gst {

void RateFollower::take(const Report& report) {
  using std::chrono::milliseconds;
  using Seconds = std::chrono::duration<double>;
  constexpr milliseconds kLeastInterval(25);
  constexpr milliseconds kLongestQueue(60);
  constexpr milliseconds kLongestStep(200);
  // The shortest round trip of so many reports, some 30 s, is the link's own.
  constexpr size_t kReportsRemembered = 600;
  constexpr size_t kReportsForThroughput = 3;
  // Of what got through, so that the queue drains.
  constexpr double kBackOff = 0.7;
  constexpr double kGrowthPerSecond = 2;
  constexpr double kLowestRate = 200;

  if (!reports_.empty() &&
      (report.arrived == reports_.back().arrived || report.time - reports_.back().time < kLeastInterval)) {
    return;
  }
  if (!reports_.empty()) {
    is_congested_ = report.round_trip > std::ranges::min(reports_, {}, &Report::round_trip).round_trip + kLongestQueue;
    if (is_congested_) {
      const Report& before = reports_[reports_.size() - std::min(reports_.size(), kReportsForThroughput)];
      const double packet_bytes = static_cast<double>(report.sent_bytes - before.sent_bytes) /
                                  static_cast<double>(std::max<uint64_t>(report.sent_packets - before.sent_packets, 1));
      const double through = static_cast<double>(report.arrived - before.arrived) * packet_bytes * 8 / 1000 /
                             Seconds(report.time - before.time).count();
      rate_ = std::max(std::min(rate_, kBackOff * through), std::min(kLowestRate, highest_));
    } else {
      const Seconds step = std::min<LinkClock::duration>(report.time - reports_.back().time, kLongestStep);
      rate_ = std::min(rate_ * std::pow(kGrowthPerSecond, step.count()), highest_);
    }
  }
  reports_.push_back(report);
  if (reports_.size() > kReportsRemembered) reports_.pop_front();
}

}  // namespace mvd::gst
