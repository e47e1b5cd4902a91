// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/pairing.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace mvd {
namespace {

using Inputs = std::span<PictureQueue* const>;

// Times are rounded to nanoseconds; a tie goes to the earlier picture.
constexpr int64_t kRounding = 2;

int64_t period_of(const PictureQueue& input) {
  return input.period() > 0 ? input.period() : input.state.cadence.mean_period();
}

// A picture with no time comes a period after the one before it, or if it is the first, at `origin`.
bool look(PictureQueue& input, int64_t origin) {
  PictureQueue::State& state = input.state;
  const std::optional<PictureQueue::Next> next = input.peek();
  if (!next || state.next) return next.has_value();
  state.next = next;
  state.made_up = !next->time;
  if (state.made_up && input.period() > 0) {
    state.next->time = state.cadence.last() ? *state.cadence.last() + input.period() : origin;
  }
  if (state.next->time) state.cadence.note(*state.next->time, input.period());
  return true;
}

int64_t earliest_time(Inputs inputs) {
  std::optional<int64_t> earliest;
  for (PictureQueue* input : inputs) {
    const auto next = input->peek();
    if (next && next->time) earliest = std::min(*next->time, earliest.value_or(INT64_MAX));
  }
  return earliest.value_or(0);
}

void take(PictureQueue& input) {
  PictureQueue::State& state = input.state;
  input.hold_next(true);
  state.held_time = std::exchange(state.next, std::nullopt)->time;
  state.holds = true;
  ++state.taken;
}

// A camera that starts late lends its first picture to the frames before, so that all have one layout.
void lend_first(PictureQueue& input) {
  if (input.state.next && !std::exchange(input.state.holds, true)) input.hold_next(false);
}

// Whether a picture at `later` suits `time` better than one at `earlier`.
bool suits_better(int64_t later, int64_t earlier, int64_t time) {
  return later <= time || (earlier < time && uint64_t{0} + later - time < uint64_t{0} + time - earlier);
}

// Whether two cameras run at one rate. A measured period is off by up to one period over all its intervals.
bool in_step(const PictureQueue& a, const PictureQueue& b) {
  constexpr double kSameRate = 0.02;
  const auto doubt = [](const PictureQueue& input) {
    return input.period() > 0 ? 0 : 1.0 / static_cast<double>(std::max<int64_t>(input.state.cadence.intervals(), 1));
  };
  const auto [shorter, longer] = std::minmax({period_of(a), period_of(b)});
  return shorter == 0 ||
         static_cast<double>(longer - shorter) <= (kSameRate + doubt(a) + doubt(b)) * static_cast<double>(longer);
}

// How far apart two pictures may be and still belong together. On steady clocks that is half a period, which gives each
// picture its nearest partner. Jitter can bring the wrong partner nearer, so the reach grows with the jitter that has
// been seen, but stays under the whole period by which a missing picture shows. A few intervals may all be even by
// chance, so at first they count for more.
int64_t reach(const PictureQueue& a, const PictureQueue& b, int64_t period) {
  constexpr double kWidest = 0.95;
  constexpr double kEarlyGain = 48;
  const Cadence& first = a.state.cadence;
  const Cadence& second = b.state.cadence;
  const auto seen = static_cast<double>(std::max<int64_t>(first.intervals() + second.intervals(), 1));
  const double jitter = static_cast<double>(std::max(first.jitter(), second.jitter())) * (1 + kEarlyGain / seen / seen);
  const double widening = jitter < kShortestStep / 1000.0 ? 0 : jitter;
  return std::llround(std::min(static_cast<double>(period) / 2 + widening, kWidest * static_cast<double>(period)));
}

// Takes pictures for the base's next one. Returns false if a better one may yet arrive.
bool follow(PictureQueue& input, const PictureQueue& base) {
  const PictureQueue::State& state = input.state;
  const std::optional<int64_t> time = base.state.next->time;
  for (;;) {
    const bool has_next = look(input, time.value_or(0));
    const bool same_rate = in_step(input, base);
    const bool by_order = !time || (state.next && !state.next->time) || (state.holds && !state.held_time) ||
                          (same_rate && (state.made_up || base.state.made_up));
    if (by_order && state.taken > 0) return true;
    if (!by_order && state.holds) {
      const int64_t lag = *time - *state.held_time;
      const int64_t within = same_rate || period_of(input) > period_of(base) ? reach(input, base, period_of(input)) : 0;
      if (state.taken > 0 ? lag <= within : lag <= 0 && !has_next) return true;
      if (has_next) {
        const int64_t lead = *state.next->time - *time;
        const bool is_due = same_rate && state.taken == 0 && lead + kRounding < within;
        if (lead > 0 && lead + kRounding >= lag && !is_due) return true;
      }
    }
    if (!has_next) return input.has_ended();
    take(input);
  }
}

}  // namespace

void Cadence::note(int64_t time, int64_t declared_period) {
  constexpr int kIntervalsRemembered = 256;
  const std::optional<int64_t> before = std::exchange(last_, time);
  if (!before || time < *before || time - *before > INT64_MAX - span_) return;
  ++intervals_;
  span_ += time - *before;
  const int64_t period = declared_period > 0 ? declared_period : mean_period();
  const int64_t rest = period > 0 ? (time - *before) % period : 0;
  jitter_ = std::max(jitter_ - jitter_ / kIntervalsRemembered, std::min(rest, period - rest));
}

Pairing::Step Pairing::step(Inputs inputs, bool timed_out) {
  if (std::exchange(frame_done_, false)) {
    for (PictureQueue* input : inputs) input->state.taken = 0;
  }
  const Step step = pace_ == Pace::Base  ? step_with_base(inputs, timed_out)
                    : pace_ == Pace::All ? step_with_all(inputs, timed_out)
                                         : step_with_nearest(inputs);
  frame_done_ = step.kind == Step::Kind::Frame;
  return step;
}

Pairing::Step Pairing::step_with_base(Inputs inputs, bool timed_out) {
  PictureQueue& base = *inputs.front();
  if (!look(base, earliest_time(inputs))) return {base.has_ended() ? Step::Kind::End : Step::Kind::Wait};
  bool settled = true;
  bool whole = true;
  for (PictureQueue* input : inputs.subspan(1)) {
    settled &= follow(*input, base);
    whole &= input->state.holds || input->has_ended();
  }
  if (!settled && !timed_out) return {};
  base.state.taken = 0;
  take(base);
  return {whole ? Step::Kind::Frame : Step::Kind::Incomplete, base.state.held_time};
}

Pairing::Step Pairing::step_with_all(Inputs inputs, bool timed_out) {
  const int64_t origin = earliest_time(inputs);
  PictureQueue* first = nullptr;
  int64_t period = 0;
  for (PictureQueue* input : inputs) {
    if (!look(*input, origin)) {
      if (!input->has_ended() && !(timed_out && input->state.holds)) return {};
      continue;
    }
    const std::optional<int64_t>& time = input->state.next->time;
    if (!first || time.value_or(INT64_MAX) < first->state.next->time.value_or(INT64_MAX)) first = input;
    if (const int64_t own = period_of(*input); own > 0) period = period > 0 ? std::min(period, own) : own;
  }
  if (!first) return {std::ranges::all_of(inputs, &PictureQueue::has_ended) ? Step::Kind::End : Step::Kind::Wait};

  std::optional<int64_t> time = first->state.next->time;
  // A picture that came late, or with a time that was used, goes just after the last frame.
  if (time && last_time_ >= time)
    time = *last_time_ + (period > 0 ? std::min(kShortestStep, period / 4) : kShortestStep);
  if (time) last_time_ = time;
  for (PictureQueue* input : inputs) {
    PictureQueue::State& state = input->state;
    if (!state.next) continue;
    const int64_t within = period == 0               ? kShortestStep
                           : in_step(*input, *first) ? reach(*input, *first, period)
                                                     : period / 2;
    if (input == first || !state.next->time || *state.next->time - *time + kRounding < within) {
      take(*input);
    } else {
      lend_first(*input);
    }
  }
  return {Step::Kind::Frame, time};
}

// A picture that is nearest to none of the base's gets a frame of its own, in which the base's picture is a repeat.
Pairing::Step Pairing::step_with_nearest(Inputs inputs) {
  PictureQueue& base = *inputs.front();
  const bool base_goes_on = look(base, 0);
  if (!base_goes_on && !base.state.holds) return {Step::Kind::End};
  const int64_t time = base_goes_on ? base.state.next->time.value() : INT64_MAX;
  std::vector<PictureQueue*> passed;
  std::vector<PictureQueue*> nearest;
  for (PictureQueue* input : inputs.subspan(1)) {
    if (!look(*input, 0)) continue;
    const PictureQueue::State& state = input->state;
    const int64_t next = state.next->time.value();
    const std::optional<int64_t> second = input->peek_second();
    if (state.held_time && !suits_better(next, *state.held_time, time)) continue;
    (!base_goes_on || (second && next != time && suits_better(*second, next, time)) ? passed : nearest)
        .push_back(input);
  }
  if (passed.empty() && !base_goes_on) return {Step::Kind::End};
  if (passed.empty()) nearest.push_back(&base);
  const std::vector<PictureQueue*>& taken = passed.empty() ? nearest : passed;
  for (PictureQueue* input : taken) take(*input);
  for (PictureQueue* input : inputs) lend_first(*input);
  return {Step::Kind::Frame, taken.back()->state.held_time};
}

}  // namespace mvd
