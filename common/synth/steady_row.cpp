// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/steady_row.h"

#include <cmath>
#include <cstdlib>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/synth/steady_row.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#ifndef MVD_STEADY_ROW_PLAIN
#define MVD_STEADY_ROW_PLAIN
namespace mvd::synth {
namespace {

// A camera's noise stays within this many grey levels.
constexpr int kStillLuma = 10;
// Of a change within one surface. It leaves a fifth of the noise's power, and lags by two frames.
constexpr float kFollowRate = 0.35F;
// A reading survives 2 frames of a different one, or 32 of holes.
constexpr int kOldest = SteadyRow::kOldest;
constexpr int kAgeOfJump = 16;

void steady_samples(const float* readings, const uint8_t* luma, int first, int end, SteadyRow row) {
  for (int x = first; x < end; ++x) {
    const float was = row.depth[x];
    const float change = readings[x] - was;
    const bool still = row.ages[x] != SteadyRow::kNoReading && std::abs(luma[x] - row.luma[x]) <= kStillLuma;
    const bool agrees = still && std::abs(change) <= kSameSurfaceShare * was;
    if (still && !agrees && row.ages[x] < kOldest) {
      row.ages[x] += readings[x] > 0 ? kAgeOfJump : 1;
      continue;
    }
    row.depth[x] = agrees ? was + kFollowRate * change : readings[x];
    row.luma[x] = luma[x];
    row.ages[x] = row.depth[x] > 0 ? 0 : SteadyRow::kNoReading;
  }
}

}  // namespace
}  // namespace mvd::synth
#endif

HWY_BEFORE_NAMESPACE();
namespace mvd::synth::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void steady_vectors(const float* readings, const uint8_t* luma, int width, SteadyRow row) {
  const hn::CappedTag<float, 8> d;
  const hn::RebindToSigned<decltype(d)> ints;
  const hn::Rebind<uint8_t, decltype(d)> bytes;
  const auto step = static_cast<int>(hn::Lanes(d));
  const auto no_reading = hn::Set(ints, SteadyRow::kNoReading);
  int x = 0;
  for (; x + step <= width; x += step) {
    const auto reading = hn::LoadU(d, readings + x);
    const auto was = hn::LoadU(d, row.depth + x);
    const auto shade = hn::PromoteTo(ints, hn::LoadU(bytes, luma + x));
    const auto old_shade = hn::PromoteTo(ints, hn::LoadU(bytes, row.luma + x));
    const auto age = hn::PromoteTo(ints, hn::LoadU(bytes, row.ages + x));
    const auto change = hn::Sub(reading, was);
    const auto still =
        hn::And(hn::Lt(age, no_reading), hn::Lt(hn::Abs(hn::Sub(shade, old_shade)), hn::Set(ints, kStillLuma + 1)));
    const auto agrees =
        hn::And(still, hn::RebindMask(ints, hn::Le(hn::Abs(change), hn::Mul(hn::Set(d, kSameSurfaceShare), was))));
    const auto kept = hn::AndNot(agrees, hn::And(still, hn::Lt(age, hn::Set(ints, kOldest))));
    const auto followed = hn::Add(was, hn::Mul(hn::Set(d, kFollowRate), change));
    const auto depth =
        hn::IfThenElse(hn::RebindMask(d, kept), was, hn::IfThenElse(hn::RebindMask(d, agrees), followed, reading));
    const auto read = hn::RebindMask(ints, hn::Gt(reading, hn::Zero(d)));
    const auto hole = hn::Not(hn::Or(read, kept));
    const auto older = hn::Add(age, hn::IfThenElse(read, hn::Set(ints, kAgeOfJump), hn::Set(ints, 1)));
    hn::StoreU(depth, d, row.depth + x);
    hn::StoreU(hn::DemoteTo(bytes, hn::IfThenElse(kept, old_shade, shade)), bytes, row.luma + x);
    hn::StoreU(hn::DemoteTo(bytes, hn::IfThenElse(kept, older, hn::IfThenElseZero(hole, no_reading))), bytes,
               row.ages + x);
  }
  steady_samples(readings, luma, x, width, row);
}

}  // namespace mvd::synth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd::synth {

HWY_EXPORT(steady_vectors);

void steady_row(const float* readings, const uint8_t* luma, int width, SteadyRow row) {
  HWY_DYNAMIC_DISPATCH(steady_vectors)(readings, luma, width, row);
}

void steady_row_plain(const float* readings, const uint8_t* luma, int width, SteadyRow row) {
  steady_samples(readings, luma, 0, width, row);
}

}  // namespace mvd::synth
#endif
