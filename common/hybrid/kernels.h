// SPDX-License-Identifier: LGPL-2.1-or-later
// The hybrid core's vector kernels. Each has a twin in `plain`, which is its definition.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "common/base/plane.h"

namespace mvd::hybrid {

/// Pictures are coded as levels, from 0 to kMaxLevel: stored values with bits to spare below them.
using Level = int16_t;
inline constexpr int kMaxLevel = INT16_MAX;
using Levels = PlaneView<const Level>;
using Matrix = PlaneView<const int32_t>;

inline constexpr int kFilterTaps = 8;
/// They add up to 64; the fourth lies on the sample itself.
using FilterTaps = std::array<int16_t, kFilterTaps>;

// All widths are multiples of 4.

/// out = a * b, rounded and shifted right by at least 1. Sums wrap around in 32 bits.
void multiply(Matrix a, Matrix b, int shift, PlaneView<int32_t> out);

/// The sum of weight * (a - b)^2, where each difference counts as at most 8191 and empty weights as 1. At most 1024
/// wide.
int64_t squared_error(const Levels& a, const Levels& b, const PlaneView<const uint8_t>& weights = {});
/// The same for weights that are all 0 or 1, in a third of the time. At most 64 samples a side.
int64_t masked_squared_error(const Levels& a, const Levels& b, const PlaneView<const uint8_t>& mask);
/// Filters along rows (`pitch` 1) or columns (`pitch` the stride), reading 3 samples before and 4 after.
void interpolate(Levels from, ptrdiff_t pitch, const FilterTaps& taps, PlaneView<Level> out);
/// For `count` samples: how far the two at +-offset lie from each, added up. A difference counts in full up to
/// `limit` (at most 8191), and fades to nothing at twice that.
void gated_differences(const Level* centre, ptrdiff_t offset, int limit, int count, int32_t* out);

struct GatedTap {
  ptrdiff_t offset;
  int weight;
};
inline constexpr int kGatedWeightBits = 7;
/// Adds to each sample its gated differences times their weights, rounded, and keeps it from 0 to `highest`. The change
/// wraps in 16 bits. `limit` is at most 4095, and `count` a multiple of 32.
void filter_gated(const Level* from, std::span<const GatedTap> taps, int limit, int highest, int count, Level* to);

/// Sets each sample whose label is `label` (all, without labels) to ramp[0] + x * ramp[1] + y * ramp[2], shifted right
/// by kRampBits, plus the sample itself if `adding`; clamped to a level. The sums must fit 32 bits.
inline constexpr int kRampBits = 6;
using FixedRamp = std::array<int, 3>;
void draw_ramp(const FixedRamp& ramp, bool adding, PlaneView<const uint8_t> labels, int label, PlaneView<Level> out);

/// Over the samples whose label is `label` (all, without labels), with v = a - b: the weighted sums of 1, x, y, xx, xy,
/// yy, v, xv and yv. At most 64 samples a side.
using WeightedSums = std::array<int64_t, 9>;
WeightedSums weighted_sums(const Levels& a, const Levels& b, const PlaneView<const uint8_t>& weights,
                           const PlaneView<const uint8_t>& labels, int label);

/// to = from << shift. The width is a multiple of 8.
void widen_samples(const PlaneView<const uint8_t>& from, int shift, const PlaneView<Level>& to);

namespace plain {
void widen_samples(const PlaneView<const uint8_t>& from, int shift, const PlaneView<Level>& to);
WeightedSums weighted_sums(const Levels& a, const Levels& b, const PlaneView<const uint8_t>& weights,
                           const PlaneView<const uint8_t>& labels, int label);
void draw_ramp(const FixedRamp& ramp, bool adding, PlaneView<const uint8_t> labels, int label, PlaneView<Level> out);
void multiply(Matrix a, Matrix b, int shift, PlaneView<int32_t> out);

int64_t squared_error(const Levels& a, const Levels& b, const PlaneView<const uint8_t>& weights);
void interpolate(Levels from, ptrdiff_t pitch, const FilterTaps& taps, PlaneView<Level> out);
void gated_differences(const Level* centre, ptrdiff_t offset, int limit, int count, int32_t* out);
void filter_gated(const Level* from, std::span<const GatedTap> taps, int limit, int highest, int count, Level* to);
}  // namespace plain

inline Level clamp_level(int value) {
  return static_cast<Level>(std::clamp(value, 0, kMaxLevel));
}

}  // namespace mvd::hybrid
