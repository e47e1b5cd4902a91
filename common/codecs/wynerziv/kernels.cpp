// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/kernels.h"

#include <algorithm>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codecs/wynerziv/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mvd::wynerziv::HWY_NAMESPACE {

void to_levels(const uint16_t* HWY_RESTRICT samples, int count, LevelScale scale, int16_t* HWY_RESTRICT out) {
  // In two parts, so that the products stay in 16-bit lanes.
  const auto whole = static_cast<uint16_t>(scale.scale >> 16);
  const auto fraction = static_cast<uint16_t>(scale.scale);
  for (int x = 0; x < count; ++x) {
    const auto above = static_cast<uint16_t>(samples[x] > scale.low ? samples[x] - scale.low : 0);
    const uint16_t within = above < scale.span ? above : scale.span;
    out[x] = static_cast<int16_t>(within * whole + static_cast<uint16_t>(uint32_t{within} * fraction >> 16));
  }
}

void widen_range(const uint16_t* samples, int count, int skipped, std::array<uint16_t, 2>& range) {
  auto [low, high] = range;
  const uint16_t skips = skipped < 0 ? 0 : UINT16_MAX;
  for (int x = 0; x < count; ++x) {
    const auto out = static_cast<uint16_t>(-(samples[x] == static_cast<uint16_t>(skipped)) & skips);
    const auto for_low = static_cast<uint16_t>(samples[x] | out);
    const auto for_high = static_cast<uint16_t>(samples[x] & ~out);
    low = for_low < low ? for_low : low;
    high = for_high > high ? for_high : high;
  }
  range = {low, high};
}

void mark_equal(const uint16_t* HWY_RESTRICT samples, int count, uint16_t value, uint8_t* HWY_RESTRICT out) {
  for (int x = 0; x < count; ++x) out[x] = samples[x] == value;
}

// Sample k of group i is from[i * kPitch + k * step].
template <int kPitch>
HWY_INLINE void butterflies(const int16_t* HWY_RESTRICT from, ptrdiff_t step, int count, int16_t* HWY_RESTRICT out0,
                            int16_t* HWY_RESTRICT out1, int16_t* HWY_RESTRICT out2, int16_t* HWY_RESTRICT out3) {
  for (ptrdiff_t i = 0; i < count; ++i) {
    const int16_t* group = from + i * kPitch;
    const int outer = group[0] - group[3 * step];
    const int inner = group[step] - group[2 * step];
    out0[i] = static_cast<int16_t>(group[0] + group[3 * step] + group[step] + group[2 * step]);
    out1[i] = static_cast<int16_t>(2 * outer + inner);
    out2[i] = static_cast<int16_t>(group[0] + group[3 * step] - group[step] - group[2 * step]);
    out3[i] = static_cast<int16_t>(outer - 2 * inner);
  }
}

void transform_down(const int16_t* rows, ptrdiff_t stride, int count, FourRows out) {
  butterflies<1>(rows, stride, count, out[0], out[1], out[2], out[3]);
}

void transform_across(const int16_t* row, int count, FourRows out) {
  butterflies<4>(row, 1, count, out[0], out[1], out[2], out[3]);
}

void compare_with_mean(const int16_t* own, const int16_t* before, const int16_t* after, int count,
                       int16_t* HWY_RESTRICT mean, int* HWY_RESTRICT errors) {
  const ptrdiff_t width = ptrdiff_t{4} * count;
  for (ptrdiff_t i = 0; i < 4 * width; ++i)
    mean[i] = static_cast<int16_t>(static_cast<int16_t>(before[i] + after[i]) >> 1);
  constexpr ptrdiff_t kBatch = 256;
  for (ptrdiff_t first = 0; first < width; first += kBatch) {
    const ptrdiff_t columns = std::min(kBatch, width - first);
    int sums[kBatch];
    for (ptrdiff_t x = 0; x < columns; ++x) {
      const auto square = [&](ptrdiff_t y) HWY_ATTR {
        const auto difference = static_cast<int16_t>(own[y * width + first + x] - mean[y * width + first + x]);
        return difference * difference;
      };
      sums[x] = square(0) + square(1) + square(2) + square(3);
    }
    for (ptrdiff_t i = 0; i < columns / 4; ++i) {
      errors[first / 4 + i] = sums[4 * i] + sums[4 * i + 1] + sums[4 * i + 2] + sums[4 * i + 3];
    }
  }
}

HWY_INLINE int16_t distance(int16_t a, int16_t b) {
  return static_cast<int16_t>((a > b ? a : b) - (a > b ? b : a));
}

void interpolate(const int16_t* first, const int16_t* second, ptrdiff_t along, int count, int edge,
                 int16_t* HWY_RESTRICT means, uint8_t* HWY_RESTRICT marks) {
  const auto least = static_cast<int16_t>(edge);
  for (ptrdiff_t x = 0; x < count; ++x) {
    const auto mean = static_cast<int16_t>(static_cast<int16_t>(first[x] + second[x] + 1) >> 1);
    means[x] = mean;
    const int16_t apart = distance(first[x], second[x]);
    const int16_t first_ahead = distance(first[x + along], mean);
    const int16_t second_ahead = distance(second[x + along], mean);
    const int16_t ahead = first_ahead > second_ahead ? first_ahead : second_ahead;
    marks[x] |= (apart > ahead ? apart : ahead) >= least ? kBusy : 0;
  }
}

void mark_far(const int16_t* a, const int16_t* b, int count, int limit, uint8_t* HWY_RESTRICT marks) {
  const auto least = static_cast<int16_t>(limit);
  for (int x = 0; x < count; ++x) marks[x] |= distance(a[x], b[x]) >= least ? kFar : 0;
}

void interleave(const int16_t* even, const int16_t* odd, int count, int16_t* HWY_RESTRICT out) {
  for (ptrdiff_t x = 0; x < count; ++x) {
    out[2 * x] = even[x];
    out[2 * x + 1] = odd[x];
  }
}

void add_misfits(const Mixture& mixture, float low, float high, float* HWY_RESTRICT misfits) {
  const auto [values, weights, count, scale] = mixture;
  const float middle = (low + high) / 2;
  const float half = (high - low) / 2;
  for (int i = 0; i < count; ++i) {
    const float beyond = std::abs(static_cast<float>(values[i]) * scale - middle) - half;
    const float outside = (beyond + std::abs(beyond)) / 2;
    misfits[i] += outside * outside;
  }
}

// The sums over i of the two terms(i), added in the same order whatever the vectors' width.
template <class Terms>
HWY_INLINE std::array<float, 2> sums_of(int count, Terms terms) {
  float firsts[kMixtureLanes] = {};
  float seconds[kMixtureLanes] = {};
  for (ptrdiff_t start = 0; start < count; start += kMixtureLanes) {
#pragma GCC unroll 1
    for (ptrdiff_t lane = 0; lane < kMixtureLanes; ++lane) {
      const auto [first, second] = terms(start + lane);
      firsts[lane] += first;
      seconds[lane] += second;
    }
  }
  const auto total = [](const float* s)
                         HWY_ATTR { return ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7])); };
  return {total(firsts), total(seconds)};
}

float weigh(const std::array<const float*, 5>& misfits, const float* priors, int count, float* HWY_RESTRICT weights) {
  // Misfits of this size, in squared steps, halve a factor of the weight.
  constexpr float kOwnNoise = 0.5F;
  constexpr float kWideNoise = 0.25F;
  constexpr float kAround = 0.1F;
  const float* own = misfits[0];
  const float* left = misfits[1];
  const float* above = misfits[2];
  const float* right = misfits[3];
  const float* below = misfits[4];
  for (int i = 0; i < count; ++i) {
    const float fit = kOwnNoise / (kOwnNoise + own[i]);
    const float around = kWideNoise / (kWideNoise + own[i] + kAround * (left[i] + above[i] + right[i] + below[i]));
    weights[i] = priors[i] * fit * around * around;
  }
  const auto [total, misfit] =
      sums_of(count, [=](ptrdiff_t i) HWY_ATTR { return std::pair(weights[i], weights[i] * own[i]); });
  const float share = 1 / total;
  for (int i = 0; i < count; ++i) weights[i] *= share;
  return misfit * share;
}

std::array<float, 2> moments(const Mixture& mixture) {
  const auto [mean, square] = sums_of(mixture.count, [mixture](ptrdiff_t i) HWY_ATTR {
    const float value = static_cast<float>(mixture.values[i]) * mixture.scale;
    return std::pair(mixture.weights[i] * value, mixture.weights[i] * value * value);
  });
  return {mean, std::abs(square - mean * mean)};
}

std::array<float, 2> mass_below(const Mixture& mixture, float place, float sharpness) {
  const auto [mass, area] = sums_of(mixture.count, [=](ptrdiff_t i) HWY_ATTR {
    const float distance = (place - static_cast<float>(mixture.values[i]) * mixture.scale) * sharpness;
    const float root = std::sqrt(1 + distance * distance);
    return std::pair(mixture.weights[i] * distance / root, mixture.weights[i] * root);
  });
  return {mass, area / sharpness};
}

void add_alike(const float* own, const float* other, const float* sharpness, float nearness, int count,
               float* HWY_RESTRICT sums, float* HWY_RESTRICT weights) {
  for (ptrdiff_t x = 0; x < count; ++x) {
    const float difference = other[x] - own[x];
    const float unlike = 1 + difference * difference * sharpness[x];
    const float weight = nearness / (unlike * unlike);
    sums[x] += weight * difference;
    weights[x] += weight;
  }
}

const Kernels& table() {
  static constexpr Kernels kTable = {
      to_levels, widen_range, mark_equal,  transform_down, transform_across, compare_with_mean, interpolate,
      mark_far,  interleave,  add_misfits, weigh,          moments,          mass_below,        add_alike};
  return kTable;
}

}  // namespace mvd::wynerziv::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd::wynerziv {

HWY_EXPORT(table);

const Kernels& kernels() {
  return HWY_DYNAMIC_DISPATCH(table)();
}

const Kernels& plain_kernels() {
  return HWY_STATIC_DISPATCH(table)();
}

}  // namespace mvd::wynerziv
#endif
