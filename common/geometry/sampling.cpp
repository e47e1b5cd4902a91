// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/sampling.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/geometry/sampling.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#ifndef MVD_SAMPLING_SHARED
#define MVD_SAMPLING_SHARED
namespace mvd {
namespace {

constexpr int kTapsBefore = 2;
// Samples are filtered less this, so that the sums fit 16 bits.
constexpr int kMidGrey = 128;

inline int subpixel_place(float place, int samples) {
  const auto last = static_cast<float>(samples - 1);
  return static_cast<int>(2 * kSubpixels * (place > 0 ? std::min(place, last) : 0) + 1) >> 1;
}

inline int16_t rounded_sample(int sum, int bits) {
  return static_cast<int16_t>(std::clamp((sum + (1 << (bits - 1))) >> bits, 0, UINT8_MAX));
}

int16_t sample_at(const PlaneView<const uint8_t>& source, int x, int y) {
  int sum = 0;
  for (int j = 0; j < kFilterTaps; ++j) {
    for (int i = 0; i < kFilterTaps; ++i) {
      sum += kFilter[y % kSubpixels][j] * kFilter[x % kSubpixels][i] *
             source.clamped(x / kSubpixels + i - kTapsBefore, y / kSubpixels + j - kTapsBefore);
    }
  }
  return rounded_sample(sum, 2 * kFilterBits);
}

}  // namespace
}  // namespace mvd
#endif

HWY_BEFORE_NAMESPACE();
namespace mvd::HWY_NAMESPACE {
#if HWY_TARGET == HWY_SCALAR
constexpr auto& sample_row_vectors = sample_row_plain;
constexpr auto& sample_points_vectors = sample_points_plain;
#else
namespace hn = hwy::HWY_NAMESPACE;

// By tap and then phase. Each tap keeps its sign in every phase.
alignas(16) constexpr auto kMagnitudes = [] {
  std::array<std::array<uint8_t, kSubpixels>, kFilterTaps> table{};
  for (int tap = 0; tap < kFilterTaps; ++tap) {
    for (int phase = 0; phase < kSubpixels; ++phase) {
      table[tap][phase] = static_cast<uint8_t>(std::max<int>(kFilter[phase][tap], -kFilter[phase][tap]));
    }
  }
  return table;
}();

alignas(16) constexpr auto kWideFilter = [] {
  std::array<std::array<int16_t, 8>, kSubpixels> table{};
  for (int phase = 0; phase < kSubpixels; ++phase) std::ranges::copy(kFilter[phase], table[phase].begin());
  return table;
}();

// Neighbours mostly share their whole shift, so a few plain loads do the work of a gather.
void sample_row_vectors(const uint8_t* source, int width, const int16_t* shifts, int16_t* out, int16_t* scratch) {
  const hn::CappedTag<int16_t, 32> d;
  const hn::Rebind<uint8_t, decltype(d)> narrow;
  const hn::Repartition<uint8_t, decltype(d)> bytes;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const auto grey = hn::Set(d, kMidGrey);
  int x = 0;
  for (; x + lanes <= width; x += lanes)
    hn::StoreU(hn::PromoteTo(d, hn::LoadU(narrow, source + x)) - grey, d, scratch + x);
  for (; x < width; ++x) scratch[x] = static_cast<int16_t>(source[x] - kMidGrey);
  std::fill_n(scratch - PaddedRow::kPadding, PaddedRow::kPadding, scratch[0]);
  std::fill_n(scratch + width, PaddedRow::kPadding, scratch[width - 1]);

  for (x = 0; x < width; x += lanes) {
    const auto shift = hn::LoadU(d, shifts + x);
    const auto whole = hn::ShiftRight<kSubpixelBits>(shift);
    int step = shifts[x] >> kSubpixelBits;
    const int16_t* from = scratch + std::clamp(x + step, -lanes - kFilterTaps, width + kFilterTaps) - kTapsBefore;
    auto t0 = hn::LoadU(d, from), t1 = hn::LoadU(d, from + 1), t2 = hn::LoadU(d, from + 2);
    auto t3 = hn::LoadU(d, from + 3), t4 = hn::LoadU(d, from + 4), t5 = hn::LoadU(d, from + 5);
    auto missing = hn::Ne(whole, hn::Set(d, static_cast<int16_t>(step)));
    while (!hn::AllFalse(d, missing)) {
      step = shifts[x + hn::FindFirstTrue(d, missing)] >> kSubpixelBits;
      from = scratch + std::clamp(x + step, -lanes - kFilterTaps, width + kFilterTaps) - kTapsBefore;
      const auto these = hn::Eq(whole, hn::Set(d, static_cast<int16_t>(step)));
      t0 = hn::IfThenElse(these, hn::LoadU(d, from), t0);
      t1 = hn::IfThenElse(these, hn::LoadU(d, from + 1), t1);
      t2 = hn::IfThenElse(these, hn::LoadU(d, from + 2), t2);
      t3 = hn::IfThenElse(these, hn::LoadU(d, from + 3), t3);
      t4 = hn::IfThenElse(these, hn::LoadU(d, from + 4), t4);
      t5 = hn::IfThenElse(these, hn::LoadU(d, from + 5), t5);
      missing = hn::AndNot(these, missing);
    }
    // The high byte of each index asks for zero.
    const auto phase = hn::BitCast(bytes, hn::Or(hn::And(shift, hn::Set(d, kSubpixels - 1)), hn::Set(d, INT16_MIN)));
    const auto weight = [&](int tap) HWY_ATTR {
      return hn::BitCast(d, hn::TableLookupBytesOr0(hn::LoadDup128(bytes, kMagnitudes[tap].data()), phase));
    };
    const auto sum =
        t0 * weight(0) - t1 * weight(1) + t2 * weight(2) + t3 * weight(3) - t4 * weight(4) + t5 * weight(5);
    const auto value = hn::ShiftRight<kFilterBits>(sum + hn::Set(d, 1 << (kFilterBits - 1))) + grey;
    hn::StoreU(hn::Clamp(value, hn::Zero(d), hn::Set(d, UINT8_MAX)), d, out + x);
  }
}

constexpr int kColumns = 8;
constexpr int kPointsAtOnce = 16;

// By phase and tap: that weight in every lane.
alignas(16) constexpr auto kSpreadFilter = [] {
  std::array<std::array<std::array<int16_t, kColumns>, kFilterTaps>, kSubpixels> table{};
  for (int phase = 0; phase < kSubpixels; ++phase) {
    for (int tap = 0; tap < kFilterTaps; ++tap) table[phase][tap].fill(kFilter[phase][tap]);
  }
  return table;
}();

// A lane for each column of taps. It leaves four parts of the point's sum, less mid-grey.
HWY_INLINE void filter_point(const uint8_t* corner, ptrdiff_t stride, int x, int y, int32_t* parts) {
  const hn::FixedTag<int16_t, kColumns> d;
  const hn::Rebind<uint8_t, decltype(d)> narrow;
  const hn::Repartition<int32_t, decltype(d)> wide;
  // The sum wraps on the way, and ends within range.
  auto columns = hn::Set(d, -(kMidGrey << kFilterBits));
  for (int tap = 0; tap < kFilterTaps; ++tap) {
    columns = columns + hn::PromoteTo(d, hn::LoadU(narrow, corner + tap * stride)) *
                            hn::Load(d, kSpreadFilter[y & (kSubpixels - 1)][tap].data());
  }
  auto other = hn::Zero(wide);
  const auto some = hn::ReorderWidenMulAccumulate(wide, columns, hn::Load(d, kWideFilter[x & (kSubpixels - 1)].data()),
                                                  hn::Zero(wide), other);
  hn::StoreU(some + other, wide, parts);
}

HWY_NOINLINE void filter_edge_point(const PlaneView<const uint8_t>& source, int x, int y, int32_t* parts) {
  std::array<uint8_t, size_t{kFilterTaps} * kColumns> patch{};
  for (int v = 0; v < kFilterTaps; ++v) {
    const uint8_t* row = &source.clamped(0, (y >> kSubpixelBits) - kTapsBefore + v);
    for (int u = 0; u < kFilterTaps; ++u)
      patch[v * kColumns + u] = row[std::clamp((x >> kSubpixelBits) - kTapsBefore + u, 0, source.width() - 1)];
  }
  filter_point(patch.data(), kColumns, x, y, parts);
}

void sample_points_vectors(const PlaneView<const uint8_t>& source, const float* xs, const float* ys, int count,
                           int16_t* out) {
  const hn::CappedTag<float, kPointsAtOnce> d;
  const hn::RebindToSigned<decltype(d)> whole;
  const hn::Rebind<int16_t, decltype(d)> narrow;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const uint8_t* const origin = source.row(0);
  const ptrdiff_t stride = source.stride();
  const auto [width, height] = source.size();
  const auto subpixels = [&](const float* places, int samples) HWY_ATTR {
    const auto place = hn::LoadU(d, places);
    const auto inside =
        hn::Min(hn::IfThenElseZero(hn::Gt(place, hn::Zero(d)), place), hn::Set(d, static_cast<float>(samples - 1)));
    return hn::ShiftRight<1>(hn::ConvertTo(whole, hn::Set(d, 2 * kSubpixels) * inside + hn::Set(d, 1)));
  };
  int first = 0;
  for (; first + lanes <= count; first += lanes) {
    std::array<int32_t, kPointsAtOnce> x;
    std::array<int32_t, kPointsAtOnce> y;
    std::array<int32_t, size_t{4} * kPointsAtOnce> parts;
    hn::StoreU(subpixels(xs + first, width), whole, x.data());
    hn::StoreU(subpixels(ys + first, height), whole, y.data());
#pragma GCC unroll 1
    for (ptrdiff_t i = 0; i < lanes; ++i) {
      const int left = (x[i] >> kSubpixelBits) - kTapsBefore;
      const int top = (y[i] >> kSubpixelBits) - kTapsBefore;
      if ((left | top | (width - kColumns - left) | (height - kFilterTaps - top)) >= 0) {
        filter_point(origin + top * stride + left, stride, x[i], y[i], &parts[4 * i]);
      } else {
        filter_edge_point(source, x[i], y[i], &parts[4 * i]);
      }
    }
    hn::Vec<decltype(whole)> a, b, c, e;
    hn::LoadInterleaved4(whole, parts.data(), a, b, c, e);
    const auto value =
        hn::ShiftRight<2 * kFilterBits>(a + b + c + e + hn::Set(whole, (2 * kMidGrey + 1) << (2 * kFilterBits - 1)));
    hn::StoreU(hn::DemoteTo(narrow, hn::Clamp(value, hn::Zero(whole), hn::Set(whole, UINT8_MAX))), narrow, out + first);
  }
  sample_points_plain(source, xs + first, ys + first, count - first, out + first);
}
#endif
}  // namespace mvd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd {

HWY_EXPORT(sample_row_vectors);
HWY_EXPORT(sample_points_vectors);

void sample_row(const uint8_t* source, int width, const int16_t* shifts, int16_t* out, int16_t* scratch) {
  HWY_DYNAMIC_DISPATCH(sample_row_vectors)(source, width, shifts, out, scratch);
}

void sample_points(const PlaneView<const uint8_t>& source, const float* xs, const float* ys, int count, int16_t* out) {
  HWY_DYNAMIC_DISPATCH(sample_points_vectors)(source, xs, ys, count, out);
}

void sample_row_plain(const uint8_t* source, int width, const int16_t* shifts, int16_t* out, int16_t* /*scratch*/) {
  for (int x = 0; x < width; ++x) {
    const int first = x + (shifts[x] >> kSubpixelBits) - kTapsBefore;
    int sum = 0;
    for (int tap = 0; tap < kFilterTaps; ++tap) {
      sum += kFilter[shifts[x] & (kSubpixels - 1)][tap] * source[std::clamp(first + tap, 0, width - 1)];
    }
    out[x] = rounded_sample(sum, kFilterBits);
  }
}

void sample_points_plain(const PlaneView<const uint8_t>& source, const float* xs, const float* ys, int count,
                         int16_t* out) {
  for (int i = 0; i < count; ++i) {
    out[i] = sample_at(source, subpixel_place(xs[i], source.width()), subpixel_place(ys[i], source.height()));
  }
}

}  // namespace mvd
#endif
