// SPDX-License-Identifier: LGPL-2.1-or-later
// Timestamps for a file, which may have been cut from a longer one or joined from several.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "common/stream/access_unit.h"

namespace mvd {

/// Makes a file's times start at zero, and go on where they would jump back.
class Timeline {
 public:
  /// The timing of the next access unit. Nothing before the first key frame, which gives the frame rate.
  std::optional<Timing> place(const Head& head) {
    const bool first = !frame_rate_;
    if (head.frame_rate) frame_rate_ = head.frame_rate;
    if (!frame_rate_) return std::nullopt;
    Timing timing = head.fields.timing(*frame_rate_);
    // A camera may give one time twice, so the very next frame may stand still without being another file's.
    const bool follows = head.fields.number == std::exchange(number_, head.fields.number) + 1;
    if (first || (head.fields.key && timing.pts + shift_ + follows <= latest_)) shift_ = end_ - timing.pts;
    timing.pts = std::clamp<int64_t>(timing.pts + shift_, 0, kHorizon);
    latest_ = std::max(latest_, timing.pts);
    end_ = std::max(end_, std::min(timing.pts + timing.duration, kHorizon));
    return timing;
  }

  /// Where the frames so far end.
  int64_t end() const { return end_; }

 private:
  // Whatever a file claims, sums of times stay within 64 bits.
  static constexpr int64_t kHorizon = int64_t{1} << 61;

  std::optional<Fraction> frame_rate_;
  uint32_t number_ = 0;
  int64_t shift_ = 0;
  int64_t latest_ = 0;
  int64_t end_ = 0;
};

}  // namespace mvd
