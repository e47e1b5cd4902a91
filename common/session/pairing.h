// SPDX-License-Identifier: LGPL-2.1-or-later
// Putting the pictures of several cameras together into frames, by their times. All times are in nanoseconds.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "common/base/timing.h"

namespace mvd {

enum class Pace {
  /// One frame for each picture of the first input.
  Base,
  /// Every picture of every input, once.
  All,
  /// The same, but each picture of the first input comes with the nearest of every other. It must see two pictures
  /// ahead, so it is for recordings.
  Nearest,
};

/// How one camera's times run.
class Cadence {
 public:
  void note(int64_t time, int64_t declared_period);
  std::optional<int64_t> last() const { return last_; }
  /// 0 before the second picture.
  int64_t mean_period() const { return intervals_ > 0 ? span_ / intervals_ : 0; }
  int64_t intervals() const { return intervals_; }
  /// The most that a recent interval lay from a whole number of periods.
  int64_t jitter() const { return jitter_; }

 private:
  std::optional<int64_t> last_;
  int64_t intervals_ = 0;
  int64_t span_ = 0;
  int64_t jitter_ = 0;
};

/// One camera's queue of pictures. Pairing looks at the next one alone, so it needs no memory for pictures.
class PictureQueue {
 public:
  struct Next {
    std::optional<int64_t> time;
  };
  /// Pairing's own.
  struct State {
    Cadence cadence;
    /// The next picture, once it has been seen. Its time is made up where it has none and the period is known.
    std::optional<Next> next;
    bool made_up = false;
    std::optional<int64_t> held_time;
    bool holds = false;
    /// Since the last frame.
    int taken = 0;
  };

  virtual ~PictureQueue() = default;

  /// Nothing if the queue is empty.
  virtual std::optional<Next> peek() = 0;
  /// The time of the picture after that one. Only Pace::Nearest asks.
  virtual std::optional<int64_t> peek_second() { return std::nullopt; }
  virtual bool has_ended() const = 0;
  /// 0 where it is not declared.
  virtual int64_t period() const = 0;
  /// Makes the next picture the one that frames show. Unless `take` is set, it also stays in the queue.
  virtual void hold_next(bool take) = 0;

  /// After a frame: whether it shows a picture that is not of its time, and has its place in another frame.
  bool repeats() const { return state.taken == 0; }
  /// After a frame: how many pictures were passed over for it.
  int dropped() const { return state.taken > 1 ? state.taken - 1 : 0; }

  State state;
};

class Pairing {
 public:
  struct Step {
    enum class Kind {
      /// Call again when a queue has more, or time is up.
      Wait,
      /// The held pictures are a frame.
      Frame,
      /// The first input's picture was dropped, because another input has not started.
      Incomplete,
      End,
    };

    Kind kind = Kind::Wait;
    std::optional<int64_t> time;
  };

  explicit Pairing(Pace pace = Pace::Base) : pace_(pace) {}

  Pace pace() const { return pace_; }
  /// `inputs` is not empty. With `timed_out`, those that have nothing yet are not waited for.
  Step step(std::span<PictureQueue* const> inputs, bool timed_out);

 private:
  Step step_with_base(std::span<PictureQueue* const> inputs, bool timed_out);
  Step step_with_all(std::span<PictureQueue* const> inputs, bool timed_out);
  static Step step_with_nearest(std::span<PictureQueue* const> inputs);

  Pace pace_;
  bool frame_done_ = false;
  std::optional<int64_t> last_time_;
};

}  // namespace mvd
