// SPDX-License-Identifier: LGPL-2.1-or-later
// The times of frames on their way into an encoder: supplied where they are missing, and mended where a container
// could not hold them. Capture times are never touched.
#pragma once

#include "common/base/note.h"
#include "common/base/timing.h"

namespace mvd {

class FrameClock {
 public:
  /// What becomes of a time that does not follow the one before it.
  enum class Mending {
    /// Nothing. For packets that the caller sends on.
    None,
    /// A step back of under a second becomes the shortest step on, and a longer one stays. For a pipeline, whose times
    /// belong to its clock.
    SmallSteps,
    /// Times start at 0. Where they go back, or leap by over an hour, they go on at the frame rate. For a file.
    Continuous,
  };

  /// A first frame with no time is at `start`.
  FrameClock(Mending mending, Fraction rate, int64_t start = 0) : mending_(mending), rate_(rate), origin_(start) {}

  Fraction rate() const { return rate_; }
  void set_rate(Fraction rate);
  /// A duration of 0 is one frame at the rate. To try a frame that may be refused, call this on a copy.
  Timing next(std::optional<int64_t> pts, int64_t duration, NoteLog& notes);

 private:
  Timing continued(Timing given, NoteLog& notes) const;

  Mending mending_;
  Fraction rate_;
  // Frames with no time are spaced from the last that had one, so that rounding does not add up.
  int64_t origin_;
  int64_t since_origin_ = 0;
  // Of the last frame.
  int64_t given_pts_ = 0;
  std::optional<Timing> placed_;
};

}  // namespace mvd
