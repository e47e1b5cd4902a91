// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/kernels.h"

#include <algorithm>
#include <bit>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codecs/wynerziv/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mvd::wynerziv::HWY_NAMESPACE {

void to_levels(const uint16_t* HWY_RESTRICT samples, int count, LevelScale scale, int16_t* HWY_RESTRICT out) {
  for (int x = 0; x < count; ++x) {
    const auto above = static_cast<uint16_t>(samples[x] > scale.low ? samples[x] - scale.low : 0);
    out[x] = static_cast<int16_t>((above < scale.span ? above : scale.span) * scale.scale >> 16);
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

int largest_magnitude(const int16_t* coefficients, int count) {
  int16_t lowest = 0;
  int16_t highest = 0;
  for (int i = 0; i < count; ++i) {
    lowest = coefficients[i] < lowest ? coefficients[i] : lowest;
    highest = coefficients[i] > highest ? coefficients[i] : highest;
  }
  return std::max<int>(highest, -lowest);
}

// The half keeps the product of floats clear of every whole number.
void to_indices(const int16_t* HWY_RESTRICT coefficients, int count, int origin, int step, int16_t* HWY_RESTRICT out) {
  const float per_step = 1.F / static_cast<float>(step);
  for (int i = 0; i < count; ++i) {
    out[i] = static_cast<int16_t>(static_cast<int>((static_cast<float>(coefficients[i] - origin) + 0.5F) * per_step));
  }
}

void pack_indices(const int16_t* HWY_RESTRICT indices, int count, int shift, uint64_t* HWY_RESTRICT words) {
  for (int i = 0; i < count; ++i) words[i] |= uint64_t{static_cast<uint16_t>(indices[i])} << shift;
}

int count_wrong(const int16_t* truths, const int16_t* guesses, int count, int plane) {
  const auto bit = static_cast<int16_t>(1 << plane);
  int wrong = 0;
  for (int i = 0; i < count; ++i) {
    const auto middle = static_cast<int16_t>((truths[i] & -bit) | bit);
    wrong += (guesses[i] >= middle) != (truths[i] >= middle);
  }
  return wrong;
}

void pack_plane(const uint64_t* HWY_RESTRICT words, int count, int plane, uint8_t* HWY_RESTRICT out) {
  static_assert(std::endian::native == std::endian::little);
  constexpr int kBatch = 64;
  // Multiplying by it gathers the lowest bits of eight bytes in the highest.
  constexpr uint64_t kGather = 0x0102040810204080;
  for (ptrdiff_t first = 0; first < count; first += kBatch) {
    const ptrdiff_t bytes = std::min<ptrdiff_t>(kBatch, count - first);
    uint8_t bits[8 * kBatch];
    for (ptrdiff_t i = 0; i < 8 * bytes; ++i) bits[i] = words[8 * first + i] >> plane & 1;
    for (ptrdiff_t i = 0; i < bytes; ++i) {
      uint64_t eight = 0;
      std::memcpy(&eight, bits + 8 * i, sizeof eight);
      out[first + i] = static_cast<uint8_t>(eight * kGather >> 56);
    }
  }
}

const Kernels& table() {
  static constexpr Kernels kTable = {to_levels,         widen_range, mark_equal,   transform_down, transform_across,
                                     largest_magnitude, to_indices,  pack_indices, count_wrong,    pack_plane};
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
