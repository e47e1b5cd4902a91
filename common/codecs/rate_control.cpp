// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/rate_control.h"

#include <algorithm>
#include <cmath>

namespace mvd {
namespace {

constexpr double kWindowSeconds = 2;
// The shift that halves a frame.
constexpr double kHalvingShift = 6.5;
constexpr double kFirstKeyRatio = 3;
// As shares of a window's bytes.
constexpr double kMostDebt = 0.05;
constexpr double kLargestStrayKey = 0.07;
constexpr double kRepaySeconds = 0.25;
constexpr double kFastestChange = 2;

}  // namespace

RateControl::RateControl(double key_bytes) : sizes_{key_bytes / kFirstKeyRatio, key_bytes} {}

double RateControl::choose_shift(const Plan& plan, bool key) {
  const double per_frame = plan.bytes_per_second / plan.frames_per_second;
  const double window = std::max(1.0, std::round(kWindowSeconds * plan.frames_per_second));
  const double cycle = std::min<double>(plan.key_interval, window);
  const bool new_rate = rate_ != plan.bytes_per_second;
  rate_ = plan.bytes_per_second;
  if (new_rate) debt_ = 0;
  most_debt_ = kMostDebt * window * per_frame;

  // Unless every window has the same number of key frames, a key frame must be small beside a window.
  double key_bytes = cycle * per_frame * sizes_[1] / (sizes_[1] + (cycle - 1) * sizes_[0]);
  if (std::fmod(window, plan.key_interval) != 0)
    key_bytes = std::min(key_bytes, std::max(kLargestStrayKey * window, 1.0) * per_frame);
  planned_ = key || cycle == 1 ? key_bytes : (cycle * per_frame - key_bytes) / (cycle - 1);

  const double repay_frames = std::max(1.0, kRepaySeconds * plan.frames_per_second);
  const double target = std::clamp(planned_ - debt_ / repay_frames, planned_ / 2, planned_ * 2);
  double shift = kHalvingShift * std::log2(sizes_[key] / target);
  // A predicted frame costs far more than the model says when it must improve on its reference.
  if (!key && !key_ && !new_rate) shift = std::clamp(shift, shift_ - kFastestChange / 2, shift_ + kFastestChange);
  key_ = key;
  return shift_ = std::clamp<double>(shift, plan.lowest_shift, plan.highest_shift);
}

void RateControl::note(size_t bytes) {
  const double size = static_cast<double>(bytes) * std::exp2(shift_ / kHalvingShift);
  const double trust = std::max(1.0 / ++seen_[key_], key_ ? 0.7 : 0.25);
  seen_[key_] = std::min(seen_[key_], 16);
  sizes_[key_] += trust * (size - sizes_[key_]);
  if (seen_[0] == 0) sizes_[0] = sizes_[1] / kFirstKeyRatio;
  debt_ = std::clamp(debt_ + static_cast<double>(bytes) - planned_, -most_debt_, most_debt_);
}

}  // namespace mvd
