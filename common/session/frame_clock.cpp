// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/frame_clock.h"

#include <algorithm>

namespace mvd {
namespace {

// Callers may give any times at all, so sums wrap.
int64_t wrapped_sum(uint64_t a, uint64_t b) {
  return static_cast<int64_t>(a + b);
}

int64_t step_between(uint64_t from, uint64_t to) {
  return static_cast<int64_t>(to - from);
}

Note not_rising(const char* mended) {
  return {"time-not-rising"_note,
          std::string("A frame's timestamp is no later than the one before, so it is put ") + mended + " after that.",
          "Capture times are kept as they are, so give a camera's own times as those."};
}

}  // namespace

void FrameClock::set_rate(Fraction rate) {
  rate_ = rate;
  if (!placed_) return;
  origin_ = given_pts_;
  since_origin_ = 1;
}

Timing FrameClock::continued(Timing given, NoteLog& notes) const {
  // MP4 has 32 bits for a frame's duration, which some players read with a sign: 6.6 hours.
  constexpr int64_t kLongestStep = 3600 * kSecond;
  const int64_t duration = std::clamp(given.duration, kShortestStep, kLongestStep);
  if (!placed_) return {0, duration};
  const int64_t step = step_between(given_pts_, given.pts);
  if (step > kLongestStep) {
    notes.add({"time-gap-closed"_note,
               "A frame comes over an hour after the one before, which players cannot wait for, so it is shown one "
               "frame after that.",
               "Capture times are kept as they are."});
  } else if (step <= 0) {
    notes.add(not_rising(step == 0 ? "1 ms" : "one frame"));
  }
  const bool is_usable = step >= 0 && step <= kLongestStep;
  return {placed_->pts + (is_usable ? std::max(step, kShortestStep) : placed_->duration), duration};
}

Timing FrameClock::next(std::optional<int64_t> pts, int64_t duration, NoteLog& notes) {
  constexpr Fraction kAssumedRate = {25, 1};
  if (!pts && rate_.numerator == 0) {
    notes.add({"frame-rate-assumed"_note,
               "Frames have neither timestamps nor a frame rate, and are taken as 25 a second.",
               "Give a framerate in the caps, or set do-timestamp on the source."});
  }
  Timing timing = {pts.value_or(wrapped_sum(origin_, span_of(since_origin_, rate_.numerator ? rate_ : kAssumedRate))),
                   duration > 0 ? duration : span_of(1, rate_)};
  if (mending_ == Mending::SmallSteps && placed_) {
    const int64_t step = step_between(placed_->pts, timing.pts);
    if (step <= 0 && step > -kSecond) {
      notes.add(not_rising("1 ms"));
      timing.pts = wrapped_sum(placed_->pts, kShortestStep);
    }
  }
  placed_ = mending_ == Mending::Continuous ? continued(timing, notes) : timing;
  given_pts_ = timing.pts;
  if (pts) origin_ = timing.pts;
  since_origin_ = pts ? 1 : since_origin_ + 1;
  return *placed_;
}

}  // namespace mvd
