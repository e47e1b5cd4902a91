// SPDX-License-Identifier: LGPL-2.1-or-later
// The core's pairing, on a caller's times.
#include "common/session/pairing.h"

#include <deque>

#include "common/api/boundary.h"

using namespace mvd;
using namespace mvd::api;

namespace {

class TimeQueue final : public PictureQueue {
 public:
  std::optional<Next> peek() override { return times.empty() ? std::nullopt : std::optional(Next{times[0]}); }
  std::optional<int64_t> peek_second() override { return times.size() < 2 ? std::nullopt : std::optional(times[1]); }
  bool has_ended() const override { return is_complete && times.empty(); }
  int64_t period() const override { return 0; }

  void hold_next(bool take) override {
    held = taken_;
    if (!take) return;
    ++taken_;
    times.pop_front();
  }

  std::deque<int64_t> times;
  bool is_complete = false;
  int64_t held = -1;

 private:
  int64_t taken_ = 0;
};

}  // namespace

struct mvd_pairing {
  std::vector<TimeQueue> inputs;
  Pairing pairing{Pace::Nearest};
};

mvd_status mvd_pairing_new(int inputs, mvd_pairing** pairing, mvd_error* error) {
  return create(pairing, error, [&] {
    constexpr int kMostInputs = kMaxViews * kRoles.size();
    require(inputs >= 1 && inputs <= kMostInputs, Fault::Settings, "A pairing has 1 to ", kMostInputs, " inputs, not ",
            inputs, ".");
    return new mvd_pairing{std::vector<TimeQueue>(inputs)};
  });
}

void mvd_pairing_free(mvd_pairing* pairing) {
  delete pairing;
}

int mvd_pairing_awaited(const mvd_pairing* pairing) {
  for (int index = 0; pairing && index < std::ssize(pairing->inputs); ++index) {
    const TimeQueue& input = pairing->inputs[index];
    if (!input.is_complete && input.times.size() < (index == 0 ? 1U : 2U)) return index;
  }
  return -1;
}

mvd_status mvd_pairing_send(mvd_pairing* pairing, int input, const int64_t* time_ns, mvd_error* error) {
  return guarded(error, [&] {
    std::vector<TimeQueue>& inputs = given(pairing, "pairing").inputs;
    require(input >= 0 && input < std::ssize(inputs) && !inputs[input].is_complete, Fault::Settings,
            "There is no input ", input, ", or it has ended.");
    inputs[input].is_complete = !time_ns;
    // Differences of times must fit 64 bits.
    constexpr int64_t kLatest = INT64_MAX / 2;
    if (time_ns) inputs[input].times.push_back(std::clamp(*time_ns, -kLatest, kLatest));
  });
}

int mvd_pairing_receive(mvd_pairing* pairing, mvd_paired_picture* pictures) {
  if (!pairing || !pictures || mvd_pairing_awaited(pairing) >= 0) return 0;
  bool has_frame = false;
  guarded(nullptr, [&] {
    std::vector<PictureQueue*> queues;
    for (TimeQueue& input : pairing->inputs) queues.push_back(&input);
    has_frame = pairing->pairing.step(queues, false).kind == Pairing::Step::Kind::Frame;
  });
  for (const TimeQueue& input : pairing->inputs) *pictures++ = {input.held, input.repeats()};
  return has_frame;
}
