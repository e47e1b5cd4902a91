// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/entropy/network_kernels.h"

#include <algorithm>
#include <bit>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/entropy/network_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#ifndef MVD_NETWORK_KERNELS_CONSTANTS
#define MVD_NETWORK_KERNELS_CONSTANTS
namespace mvd {
namespace {

constexpr int32_t kHalfStep = 1 << (kSpareWeightBits - 1);
constexpr int kBlameShift = 8;
constexpr int kRateShift = 9;
constexpr int32_t kLargestGradient = INT16_MAX;

constexpr int32_t kAgeMask = 7;
constexpr int32_t kChanceMask = 0xffff - kAgeMask;
constexpr int32_t kCertain = 1 << 16;
// The bits of a float are nearly its logarithm; this leaves 256ths of an octave.
constexpr int kOctaveShift = 15;
constexpr int kCorrectionShift = 20;
constexpr int kPaceShift = 5;

}  // namespace
}  // namespace mvd
#endif

HWY_BEFORE_NAMESPACE();
namespace mvd::HWY_NAMESPACE {
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128 || HWY_HAVE_SCALABLE

const NetworkKernels* choose_network_kernels() {
  return &plain_network_kernels();
}

#else

namespace hn = hwy::HWY_NAMESPACE;
using Wide = hn::CappedTag<int32_t, kNetworkLanes>;
using Narrow = hn::Repartition<int16_t, Wide>;
constexpr Wide kWide;
constexpr Narrow kNarrow;
constexpr int kStep = hn::MaxLanes(kWide);

HWY_INLINE auto summed(const WeightSets& sets, int at) {
  return hn::ShiftRight<kSpareWeightBits>(hn::LoadU(kWide, sets[0] + at) + hn::LoadU(kWide, sets[1] + at) +
                                          hn::LoadU(kWide, sets[2] + at));
}

HWY_INLINE auto feature_pair(const int16_t* features) {
  int32_t both = 0;
  std::memcpy(&both, features, sizeof both);
  return hn::BitCast(kNarrow, hn::Set(kWide, both));
}

void read_slots(const Slots& slots, int32_t* inputs) {
  const Wide d;
  const hn::RebindToFloat<decltype(d)> real;
  for (int i = 0; i < kNetworkLanes; i += kStep) {
    const auto slot = hn::GatherIndex(d, slots.table, hn::LoadU(d, slots.places + i));
    const auto chance = (slot & hn::Set(d, kChanceMask)) | hn::Set(d, 1);
    const auto odds = hn::BitCast(d, hn::ConvertTo(real, chance)) -
                      hn::BitCast(d, hn::ConvertTo(real, hn::Set(d, kCertain) - chance));
    hn::StoreU(slot, d, slots.values + i);
    hn::StoreU(hn::ShiftRight<kOctaveShift>(odds), d, inputs + i);
    hn::StoreU(hn::ShiftRight<kCorrectionShift>(slot), d, inputs + kNetworkLanes + i);
  }
}

void update_slots(const Slots& slots, int32_t error, uint32_t dither) {
  const Wide d;
  const auto one = hn::Set(d, 1);
  const auto luck = hn::Set(d, static_cast<int32_t>(dither >> 24));
  for (int i = 0; i < kNetworkLanes; i += kStep) {
    const auto slot = hn::LoadU(d, slots.values + i);
    const auto age = slot & hn::Set(d, kAgeMask);
    auto chance = slot & hn::Set(d, kChanceMask);
    chance += ((hn::Set(d, error > 0 ? kChanceMask : 1) - chance) >> (age + one)) + hn::Set(d, dither >> 16 & kAgeMask);
    const auto step = hn::Set(d, error) >> (hn::ShiftRight<1>(age) + hn::Set(d, kPaceShift));
    auto correction = hn::ShiftRight<16>(slot) + hn::ShiftRight<1>(step + one);
    correction = hn::Min(hn::Max(correction, hn::Set(d, INT16_MIN)), hn::Set(d, INT16_MAX));
    const auto older = hn::Min(age + hn::IfThenElseZero((luck << age) < hn::Set(d, 256), one), hn::Set(d, kAgeMask));
    hn::ScatterIndex(hn::ShiftLeft<16>(correction) | (chance & hn::Set(d, kChanceMask)) | older, d, slots.table,
                     hn::LoadU(d, slots.places + i));
  }
}

int32_t weigh(const WeightSets& sets, const int32_t* inputs, int count) {
  auto sum = hn::Zero(kWide);
  for (int i = 0; i < count; i += kStep) sum += summed(sets, i) * hn::LoadU(kWide, inputs + i);
  return hn::GetLane(hn::SumOfLanes(kWide, sum));
}

void adjust(const WeightSets& sets, const int32_t* inputs, int count, const WeightSteps& steps) {
  const WeightSets weights = sets;
  const WeightSteps by = steps;
  for (int i = 0; i < count; i += kStep) {
    const auto input = hn::LoadU(kWide, inputs + i);
#pragma GCC unroll 3
    for (size_t set = 0; set < weights.size(); ++set) {
      const auto change = hn::ShiftRight<kSpareWeightBits>(input * hn::Set(kWide, by[set]) + hn::Set(kWide, kHalfStep));
      hn::StoreU(hn::LoadU(kWide, weights[set] + i) + change, kWide, weights[set] + i);
    }
  }
}

void backpropagate(const WeightSets& sets, int count, int32_t error, int32_t* gradients) {
  for (int i = 0; i < count; i += kStep) {
    hn::StoreU(hn::LoadU(kWide, gradients + i) + summed(sets, i) * hn::Set(kWide, error), kWide, gradients + i);
  }
}

void activate(const int16_t* weights, const int16_t* features, int feature_count, int32_t* units, int unit_count) {
  for (int unit = 0; unit < unit_count; unit += kStep) {
    auto sum = hn::Zero(kWide);
    auto other = hn::Zero(kWide);
    const int16_t* at = weights + 2 * unit;
    for (int first = 0; first < feature_count; first += kNetworkLanes) {
#pragma GCC unroll 8
      for (int i = first; i < first + kNetworkLanes; i += 2, at += 2 * unit_count) {
        sum = hn::ReorderWidenMulAccumulate(kWide, hn::LoadU(kNarrow, at), feature_pair(features + i), sum, other);
      }
    }
    const auto level = hn::ShiftRight<kActivationShift>(hn::RearrangeToOddPlusEven(sum, other));
    hn::StoreU(hn::Min(hn::Max(level, hn::Zero(kWide)), hn::Set(kWide, kLargestActivation)), kWide, units + unit);
  }
}

void train(int16_t* weights, const int16_t* features, int feature_count, const int32_t* units, int32_t* gradients,
           int unit_count, int rate) {
  for (int unit = 0; unit < unit_count; unit += kStep) {
    auto gradient = hn::ShiftRight<kRateShift>(hn::ShiftRight<kBlameShift>(hn::LoadU(kWide, gradients + unit)) *
                                               hn::Set(kWide, rate));
    gradient = hn::Min(hn::Max(gradient, hn::Set(kWide, -kLargestGradient)), hn::Set(kWide, kLargestGradient));
    gradient = hn::IfThenElseZero(hn::LoadU(kWide, units + unit) > hn::Zero(kWide), gradient);
    const auto twice = hn::BitCast(kNarrow, hn::ShiftLeft<16>(gradient) | (gradient & hn::Set(kWide, UINT16_MAX)));
    hn::StoreU(hn::Zero(kWide), kWide, gradients + unit);
    int16_t* at = weights + 2 * unit;
    for (int first = 0; first < feature_count; first += kNetworkLanes) {
#pragma GCC unroll 8
      for (int i = first; i < first + kNetworkLanes; i += 2, at += 2 * unit_count) {
        const auto change = hn::MulFixedPoint15(feature_pair(features + i), twice);
        hn::StoreU(hn::SaturatedAdd(hn::LoadU(kNarrow, at), change), kNarrow, at);
      }
    }
  }
}

const NetworkKernels* choose_network_kernels() {
  static constexpr NetworkKernels kKernels = {read_slots, update_slots, weigh, adjust, backpropagate, activate, train};
  return &kKernels;
}

#endif
}  // namespace mvd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd {
namespace {

int32_t wrapped(int64_t value) {
  return static_cast<int32_t>(value);
}

int64_t summed_plain(const WeightSets& sets, int at) {
  return wrapped(int64_t{sets[0][at]} + sets[1][at] + sets[2][at]) >> kSpareWeightBits;
}

void read_slots_plain(const Slots& slots, int32_t* inputs) {
  const auto logarithm = [](int32_t value) { return std::bit_cast<int32_t>(static_cast<float>(value)); };
  for (int i = 0; i < kNetworkLanes; ++i) {
    const int32_t slot = slots.values[i] = slots.table[slots.places[i]];
    const int32_t chance = (slot & kChanceMask) | 1;
    inputs[i] = (logarithm(chance) - logarithm(kCertain - chance)) >> kOctaveShift;
    inputs[kNetworkLanes + i] = slot >> kCorrectionShift;
  }
}

// A slot learns half as fast at each age, and stays twice as long in it. Its chance is rounded at random.
void update_slots_plain(const Slots& slots, int32_t error, uint32_t dither) {
  for (int i = 0; i < kNetworkLanes; ++i) {
    const int32_t slot = slots.values[i];
    const int32_t age = slot & kAgeMask;
    int32_t chance = slot & kChanceMask;
    chance += (((error > 0 ? kChanceMask : 1) - chance) >> (age + 1)) + static_cast<int32_t>(dither >> 16 & kAgeMask);
    const int32_t step = error >> (age / 2 + kPaceShift);
    const int32_t correction = std::clamp<int32_t>((slot >> 16) + ((step + 1) >> 1), INT16_MIN, INT16_MAX);
    const int32_t older = std::min(age + (dither >> 24 << age < 256), kAgeMask);
    slots.table[slots.places[i]] = correction * kCertain | (chance & kChanceMask) | older;
  }
}

int32_t weigh_plain(const WeightSets& sets, const int32_t* inputs, int count) {
  int32_t sum = 0;
  for (int i = 0; i < count; ++i) sum = wrapped(sum + summed_plain(sets, i) * inputs[i]);
  return sum;
}

void adjust_plain(const WeightSets& sets, const int32_t* inputs, int count, const WeightSteps& steps) {
  for (size_t set = 0; set < sets.size(); ++set) {
    for (int i = 0; i < count; ++i) {
      const int32_t change = wrapped(int64_t{inputs[i]} * steps[set] + kHalfStep) >> kSpareWeightBits;
      sets[set][i] = wrapped(int64_t{sets[set][i]} + change);
    }
  }
}

void backpropagate_plain(const WeightSets& sets, int count, int32_t error, int32_t* gradients) {
  for (int i = 0; i < count; ++i) gradients[i] = wrapped(gradients[i] + summed_plain(sets, i) * error);
}

void activate_plain(const int16_t* weights, const int16_t* features, int feature_count, int32_t* units,
                    int unit_count) {
  std::fill_n(units, unit_count, 0);
  for (int i = 0; i < feature_count; i += 2) {
    for (int unit = 0; unit < unit_count; ++unit, weights += 2) {
      units[unit] = wrapped(int64_t{units[unit]} + weights[0] * features[i] + weights[1] * features[i + 1]);
    }
  }
  for (int unit = 0; unit < unit_count; ++unit) {
    units[unit] = std::clamp(units[unit] >> kActivationShift, 0, kLargestActivation);
  }
}

void train_plain(int16_t* weights, const int16_t* features, int feature_count, const int32_t* units, int32_t* gradients,
                 int unit_count, int rate) {
  for (int unit = 0; unit < unit_count; ++unit) {
    const int32_t gradient = std::clamp(wrapped(int64_t{gradients[unit] >> kBlameShift} * rate) >> kRateShift,
                                        -kLargestGradient, kLargestGradient);
    gradients[unit] = 0;
    for (int i = 0; units[unit] > 0 && i < feature_count; ++i) {
      int16_t& weight = weights[(i & ~1) * unit_count + 2 * unit + (i & 1)];
      weight = static_cast<int16_t>(
          std::clamp<int32_t>(weight + ((features[i] * gradient + (1 << 14)) >> 15), INT16_MIN, INT16_MAX));
    }
  }
}

}  // namespace

HWY_EXPORT(choose_network_kernels);

const NetworkKernels& network_kernels() {
  return *HWY_DYNAMIC_DISPATCH(choose_network_kernels)();
}

const NetworkKernels& plain_network_kernels() {
  static constexpr NetworkKernels kKernels = {read_slots_plain,    update_slots_plain, weigh_plain, adjust_plain,
                                              backpropagate_plain, activate_plain,     train_plain};
  return kKernels;
}

}  // namespace mvd
#endif
