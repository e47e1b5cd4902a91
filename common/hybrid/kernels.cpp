// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/hybrid/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mvd::hybrid::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Calls job(tag) with the widest vector of 32-bit lanes that divides `width`.
template <class Job>
HWY_INLINE auto with_lanes(int width, Job job) {
  if (width % 16 == 0) return job(hn::CappedTag<int32_t, 16>());
  if (width % 8 == 0) return job(hn::CappedTag<int32_t, 8>());
  return job(hn::CappedTag<int32_t, 4>());
}

template <class D, class T>
HWY_INLINE auto load_wide(D d, const T* from) {
  return hn::PromoteTo(d, hn::LoadU(hn::Rebind<T, D>(), from));
}

// The library's portable target multiplies and adds without wrapping around, unless lanes are unsigned.
void multiply_rows(Matrix a, Matrix b, int shift, PlaneView<int32_t> out) {
  with_lanes(out.width(), [&](auto d) HWY_ATTR {
    const hn::RebindToUnsigned<decltype(d)> du;
    const auto factor = [&](int k, int y) HWY_ATTR { return hn::Set(du, static_cast<uint32_t>(a.at(k, y))); };
    for (int y = 0; y < out.height(); y += 2) {
      const int next = std::min(y + 1, out.height() - 1);
      for (int x = 0; x < out.width(); x += static_cast<int>(hn::Lanes(d))) {
        auto upper = hn::Set(du, 1U << (shift - 1));
        auto lower = upper;
        for (int k = 0; k < a.width(); ++k) {
          const auto row = hn::BitCast(du, hn::LoadU(d, b.row(k) + x));
          upper = hn::Add(upper, hn::Mul(factor(k, y), row));
          lower = hn::Add(lower, hn::Mul(factor(k, next), row));
        }
        hn::StoreU(hn::ShiftRightSame(hn::BitCast(d, upper), shift), d, out.row(y) + x);
        hn::StoreU(hn::ShiftRightSame(hn::BitCast(d, lower), shift), d, out.row(next) + x);
      }
    }
  });
}

// Eight rows of pairs of squares fit a lane, and are then cut in two.
template <bool Masked, class D>
HWY_INLINE int64_t sum_small_squares(D d, const Levels& a, const Levels& b, const PlaneView<const uint8_t>& mask) {
  constexpr int kRows = 8;
  const hn::RepartitionToWide<D> wide;
  const auto [width, height] = a.size();
  auto low = hn::Zero(wide), high = low;
  for (int first = 0; first < height; first += kRows) {
    const int rows = std::min(kRows, height - first);
    for (int x = 0; x < width; x += static_cast<int>(hn::Lanes(d))) {
      auto sum = hn::Zero(wide), other = sum;
      const auto add_row = [&](int y) HWY_ATTR {
        const auto one = hn::LoadU(d, a.row(y) + x);
        const auto two = hn::LoadU(d, b.row(y) + x);
        const auto distance = hn::Min(hn::SaturatedSub(hn::Max(one, two), hn::Min(one, two)), hn::Set(d, 8191));
        auto counted = distance;
        if constexpr (Masked) counted = hn::Mul(distance, load_wide(d, mask.row(y) + x));
        sum = hn::ReorderWidenMulAccumulate(wide, distance, counted, sum, other);
      };
      for (int y = first; y < first + rows; ++y) add_row(y);
      sum = hn::Add(sum, other);
      low = hn::Add(low, hn::And(sum, hn::Set(wide, UINT16_MAX)));
      high = hn::Add(high, hn::ShiftRight<16>(sum));
    }
  }
  return hn::GetLane(hn::SumOfLanes(wide, low)) + (int64_t{hn::GetLane(hn::SumOfLanes(wide, high))} << 16);
}

// Each square is cut into halves of 13 bits, so that 1024 weighted halves fit a lane.
int64_t sum_squares(const Levels& a, const Levels& b, const PlaneView<const uint8_t>& weights) {
  if (weights.empty() && a.width() % 8 == 0 && a.size().area() <= 4096) {
    return a.width() % 16 == 0 ? sum_small_squares<false>(hn::CappedTag<Level, 16>(), a, b, {})
                               : sum_small_squares<false>(hn::CappedTag<Level, 8>(), a, b, {});
  }
  return with_lanes(a.width(), [&](auto d) HWY_ATTR {
    const int rows_at_once = a.size().area() <= 1024 ? a.height() : std::max(1, 1024 / a.width());
    int64_t total = 0;
    for (int first = 0; first < a.height(); first += rows_at_once) {
      auto low = hn::Zero(d);
      auto high = low;
      for (int y = first; y < std::min(first + rows_at_once, a.height()); ++y) {
        for (int x = 0; x < a.width(); x += static_cast<int>(hn::Lanes(d))) {
          const auto distance =
              hn::Min(hn::Abs(hn::Sub(load_wide(d, a.row(y) + x), load_wide(d, b.row(y) + x))), hn::Set(d, 8191));
          const auto square = hn::Mul(distance, distance);
          const auto weight = weights.empty() ? hn::Set(d, 1) : load_wide(d, weights.row(y) + x);
          low = hn::Add(low, hn::Mul(weight, hn::And(square, hn::Set(d, 8191))));
          high = hn::Add(high, hn::Mul(weight, hn::ShiftRight<13>(square)));
        }
      }
      total += hn::GetLane(hn::SumOfLanes(d, low)) + (int64_t{hn::GetLane(hn::SumOfLanes(d, high))} << 13);
    }
    return total;
  });
}

int64_t sum_masked_squares(const Levels& a, const Levels& b, const PlaneView<const uint8_t>& mask) {
  if (a.width() % 32 == 0) return sum_small_squares<true>(hn::CappedTag<Level, 32>(), a, b, mask);
  if (a.width() % 16 == 0) return sum_small_squares<true>(hn::CappedTag<Level, 16>(), a, b, mask);
  if (a.width() % 8 == 0) return sum_small_squares<true>(hn::CappedTag<Level, 8>(), a, b, mask);
  return sum_squares(a, b, mask);
}

// The products need more than 16 bits, so each difference is cut at the weights' binary point. The upper parts may
// wrap, as the change does. The lower ones fit as long as the weights add up to no more than two, which real filters
// do.
void filter_gated_row(const Level* from, std::span<const GatedTap> taps, int limit, int highest, int count, Level* to) {
  constexpr int kOne = 1 << kGatedWeightBits;
  int heaviness = 0;
  for (const GatedTap& tap : taps) heaviness += std::abs(tap.weight);
  if (heaviness > 2 * kOne) return plain::filter_gated(from, taps, limit, highest, count, to);

  const hn::CappedTag<Level, 32> d;
  const hn::RebindToUnsigned<decltype(d)> du;
  const auto all = [&](int value) HWY_ATTR { return hn::Set(d, static_cast<Level>(value)); };
  for (int x = 0; x < count; x += static_cast<int>(hn::Lanes(d))) {
    const auto middle = hn::LoadU(d, from + x);
    const auto gated = [&](ptrdiff_t offset) HWY_ATTR {
      const auto difference = hn::Sub(hn::LoadU(d, from + x + offset), middle);
      const auto room =
          hn::BitCast(d, hn::SaturatedSub(hn::BitCast(du, all(2 * limit)), hn::BitCast(du, hn::Abs(difference))));
      return hn::Max(hn::Min(difference, room), hn::Neg(room));
    };
    auto upper = hn::Zero(d);
    auto lower = all(kOne / 2);
    for (const GatedTap& tap : taps) {
      const auto both = hn::Add(gated(tap.offset), gated(-tap.offset));
      upper = hn::Add(upper, hn::Mul(all(tap.weight), hn::ShiftRight<kGatedWeightBits>(both)));
      lower = hn::Add(lower, hn::Mul(all(tap.weight), hn::And(both, all(kOne - 1))));
    }
    const auto rise = hn::Min(hn::Add(upper, hn::ShiftRight<kGatedWeightBits>(lower)), hn::Sub(all(highest), middle));
    hn::StoreU(hn::Max(hn::Add(middle, rise), hn::Zero(d)), d, to + x);
  }
}

void filter_rows(Levels from, ptrdiff_t pitch, const FilterTaps& taps, PlaneView<Level> out) {
  with_lanes(out.width(), [&](auto d) HWY_ATTR {
    const hn::Rebind<Level, decltype(d)> narrow;
    const FilterTaps weights = taps;
    for (int y = 0; y < out.height(); ++y) {
      for (int x = 0; x < out.width(); x += static_cast<int>(hn::Lanes(d))) {
        auto sum = hn::Set(d, 32);
        for (int tap = 0; tap < kFilterTaps; ++tap) {
          sum = hn::Add(sum, hn::Mul(hn::Set(d, weights[tap]), load_wide(d, from.row(y) + x + (tap - 3) * pitch)));
        }
        hn::StoreU(hn::DemoteTo(narrow, hn::ShiftRight<6>(sum)), narrow, out.row(y) + x);
      }
    }
  });
}

void gate_row(const Level* centre, ptrdiff_t offset, int limit, int count, int32_t* out) {
  with_lanes(count, [&](auto d) HWY_ATTR {
    for (int x = 0; x < count; x += static_cast<int>(hn::Lanes(d))) {
      const auto middle = load_wide(d, centre + x);
      const auto gated = [&](const Level* other) HWY_ATTR {
        const auto difference = hn::Sub(load_wide(d, other), middle);
        const auto room = hn::Max(hn::Sub(hn::Set(d, 2 * limit), hn::Abs(difference)), hn::Zero(d));
        return hn::Max(hn::Min(difference, room), hn::Neg(room));
      };
      hn::StoreU(hn::Add(gated(centre + x + offset), gated(centre + x - offset)), d, out + x);
    }
  });
}

// A constant over a whole block, which is the usual ramp, needs only 16 bits.
template <class D>
HWY_INLINE void raise_rows(D d, Level rise, bool adding, const PlaneView<Level> out) {
  for (int y = 0; y < out.height(); ++y) {
    for (int x = 0; x < out.width(); x += static_cast<int>(hn::Lanes(d))) {
      const auto before = adding ? hn::LoadU(d, out.row(y) + x) : hn::Zero(d);
      hn::StoreU(hn::Max(hn::SaturatedAdd(before, hn::Set(d, rise)), hn::Zero(d)), d, out.row(y) + x);
    }
  }
}

void ramp_rows(const FixedRamp& ramp, bool adding, PlaneView<const uint8_t> labels, int label, PlaneView<Level> out) {
  if (ramp[1] == 0 && ramp[2] == 0 && labels.empty() && out.width() % 16 == 0) {
    const auto rise = static_cast<Level>(std::clamp(ramp[0] >> kRampBits, -kMaxLevel, kMaxLevel));
    return raise_rows(hn::CappedTag<Level, 16>(), rise, adding, out);
  }
  with_lanes(out.width(), [=](auto d) HWY_ATTR {
    const hn::Rebind<Level, decltype(d)> narrow;
    for (int x = 0; x < out.width(); x += static_cast<int>(hn::Lanes(d))) {
      auto value = hn::Add(hn::Set(d, ramp[0]), hn::Mul(hn::Iota(d, x), hn::Set(d, ramp[1])));
      for (int y = 0; y < out.height(); ++y, value = hn::Add(value, hn::Set(d, ramp[2]))) {
        const auto before = load_wide(d, out.row(y) + x);
        auto level = hn::Max(hn::Add(hn::ShiftRight<kRampBits>(value), adding ? before : hn::Zero(d)), hn::Zero(d));
        if (!labels.empty())
          level = hn::IfThenElse(hn::Eq(load_wide(d, labels.row(y) + x), hn::Set(d, label)), level, before);
        hn::StoreU(hn::DemoteTo(narrow, level), narrow, out.row(y) + x);
      }
    }
  });
}

template <class D>
HWY_INLINE void widen_with(D d, const PlaneView<const uint8_t>& from, int shift, const PlaneView<Level>& to) {
  const hn::Rebind<uint8_t, D> narrow;
  const uint8_t* row = from.row(0);
  Level* out = to.row(0);
  const auto [width, height] = to.size();
  const ptrdiff_t from_stride = from.stride();
  const ptrdiff_t to_stride = to.stride();
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; x += static_cast<int>(hn::Lanes(d))) {
      hn::StoreU(hn::ShiftLeftSame(hn::PromoteTo(d, hn::LoadU(narrow, row + y * from_stride + x)), shift), d,
                 out + y * to_stride + x);
    }
  }
}

void widen_vectors(const PlaneView<const uint8_t>& from, int shift, const PlaneView<Level>& to) {
  if (to.width() % 32 == 0) return widen_with(hn::CappedTag<Level, 32>(), from, shift, to);
  if (to.width() % 16 == 0) return widen_with(hn::CappedTag<Level, 16>(), from, shift, to);
  widen_with(hn::CappedTag<Level, 8>(), from, shift, to);
}

// Going upward, a running sum of running sums weighs each row by its y. Products are cut in two to fit the lanes.
WeightedSums sum_columns(const Levels& a, const Levels& b, const PlaneView<const uint8_t>& weights,
                         const PlaneView<const uint8_t>& labels, int label) {
  constexpr int kLowBits = 12;
  return with_lanes(a.width(), [&](auto d) HWY_ATTR {
    const auto total = [&](auto lanes) HWY_ATTR { return int64_t{hn::GetLane(hn::SumOfLanes(d, lanes))}; };
    const auto joined = [&](auto high, auto low) HWY_ATTR { return total(high) * (1 << kLowBits) + total(low); };
    WeightedSums sums{};
    for (int first = 0; first < a.width(); first += static_cast<int>(hn::Lanes(d))) {
      auto n = hn::Zero(d), ny = n, pairs = n, low = n, low_y = n, high = n, high_y = n;
      for (int y = a.height() - 1; y >= 0; --y) {
        auto weight = load_wide(d, weights.row(y) + first);
        if (!labels.empty()) {
          weight = hn::IfThenElseZero(hn::Eq(load_wide(d, labels.row(y) + first), hn::Set(d, label)), weight);
        }
        const auto v = hn::Mul(weight, hn::Sub(load_wide(d, a.row(y) + first), load_wide(d, b.row(y) + first)));
        pairs = hn::Add(pairs, ny);
        ny = hn::Add(ny, n);
        n = hn::Add(n, weight);
        low_y = hn::Add(low_y, low);
        low = hn::Add(low, hn::And(v, hn::Set(d, (1 << kLowBits) - 1)));
        high_y = hn::Add(high_y, high);
        high = hn::Add(high, hn::ShiftRight<kLowBits>(v));
      }
      const auto x = hn::Iota(d, first);
      const WeightedSums more = {total(n),
                                 total(hn::Mul(x, n)),
                                 total(ny),
                                 total(hn::Mul(x, hn::Mul(x, n))),
                                 total(hn::Mul(x, ny)),
                                 total(hn::Add(ny, hn::Add(pairs, pairs))),
                                 joined(high, low),
                                 joined(hn::Mul(x, high), hn::Mul(x, low)),
                                 joined(high_y, low_y)};
      for (size_t i = 0; i < sums.size(); ++i) sums[i] += more[i];
    }
    return sums;
  });
}

}  // namespace mvd::hybrid::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd::hybrid {

HWY_EXPORT(multiply_rows);
HWY_EXPORT(sum_squares);
HWY_EXPORT(filter_rows);
HWY_EXPORT(gate_row);
HWY_EXPORT(filter_gated_row);
HWY_EXPORT(sum_masked_squares);
HWY_EXPORT(ramp_rows);
HWY_EXPORT(sum_columns);
HWY_EXPORT(widen_vectors);

void widen_samples(const PlaneView<const uint8_t>& from, int shift, const PlaneView<Level>& to) {
  HWY_DYNAMIC_DISPATCH(widen_vectors)(from, shift, to);
}

WeightedSums weighted_sums(const Levels& a, const Levels& b, const PlaneView<const uint8_t>& weights,
                           const PlaneView<const uint8_t>& labels, int label) {
  return HWY_DYNAMIC_DISPATCH(sum_columns)(a, b, weights, labels, label);
}

void draw_ramp(const FixedRamp& ramp, bool adding, PlaneView<const uint8_t> labels, int label, PlaneView<Level> out) {
  HWY_DYNAMIC_DISPATCH(ramp_rows)(ramp, adding, labels, label, out);
}

void multiply(Matrix a, Matrix b, int shift, PlaneView<int32_t> out) {
  HWY_DYNAMIC_DISPATCH(multiply_rows)(a, b, shift, out);
}

int64_t squared_error(const Levels& a, const Levels& b, const PlaneView<const uint8_t>& weights) {
  return HWY_DYNAMIC_DISPATCH(sum_squares)(a, b, weights);
}

int64_t masked_squared_error(const Levels& a, const Levels& b, const PlaneView<const uint8_t>& mask) {
  return HWY_DYNAMIC_DISPATCH(sum_masked_squares)(a, b, mask);
}

void filter_gated(const Level* from, std::span<const GatedTap> taps, int limit, int highest, int count, Level* to) {
  HWY_DYNAMIC_DISPATCH(filter_gated_row)(from, taps, limit, highest, count, to);
}

void interpolate(Levels from, ptrdiff_t pitch, const FilterTaps& taps, PlaneView<Level> out) {
  HWY_DYNAMIC_DISPATCH(filter_rows)(from, pitch, taps, out);
}

void gated_differences(const Level* centre, ptrdiff_t offset, int limit, int count, int32_t* out) {
  HWY_DYNAMIC_DISPATCH(gate_row)(centre, offset, limit, count, out);
}

void plain::draw_ramp(const FixedRamp& ramp, bool adding, PlaneView<const uint8_t> labels, int label,
                      PlaneView<Level> out) {
  for (int y = 0; y < out.height(); ++y) {
    for (int x = 0; x < out.width(); ++x) {
      if (!labels.empty() && labels.at(x, y) != label) continue;
      out.at(x, y) = clamp_level(((ramp[0] + x * ramp[1] + y * ramp[2]) >> kRampBits) + (adding ? out.at(x, y) : 0));
    }
  }
}

WeightedSums plain::weighted_sums(const Levels& a, const Levels& b, const PlaneView<const uint8_t>& weights,
                                  const PlaneView<const uint8_t>& labels, int label) {
  WeightedSums sums{};
  for (int y = 0; y < a.height(); ++y) {
    for (int x = 0; x < a.width(); ++x) {
      if (!labels.empty() && labels.at(x, y) != label) continue;
      const int v = a.at(x, y) - b.at(x, y);
      const std::array terms = {1, x, y, x * x, x * y, y * y, v, x * v, y * v};
      for (size_t i = 0; i < sums.size(); ++i) sums[i] += int64_t{weights.at(x, y)} * terms[i];
    }
  }
  return sums;
}

void plain::widen_samples(const PlaneView<const uint8_t>& from, int shift, const PlaneView<Level>& to) {
  for (int y = 0; y < to.height(); ++y) {
    for (int x = 0; x < to.width(); ++x) to.at(x, y) = static_cast<Level>(from.at(x, y) << shift);
  }
}

void plain::multiply(Matrix a, Matrix b, int shift, PlaneView<int32_t> out) {
  for (int y = 0; y < out.height(); ++y) {
    for (int x = 0; x < out.width(); ++x) {
      uint32_t sum = 1U << (shift - 1);
      for (int k = 0; k < a.width(); ++k) sum += static_cast<uint32_t>(a.at(k, y)) * static_cast<uint32_t>(b.at(x, k));
      out.at(x, y) = static_cast<int32_t>(sum) >> shift;
    }
  }
}

int64_t plain::squared_error(const Levels& a, const Levels& b, const PlaneView<const uint8_t>& weights) {
  int64_t sum = 0;
  for (int y = 0; y < a.height(); ++y) {
    for (int x = 0; x < a.width(); ++x) {
      const int64_t distance = std::min(std::abs(a.at(x, y) - b.at(x, y)), 8191);
      sum += distance * distance * (weights.empty() ? 1 : weights.at(x, y));
    }
  }
  return sum;
}

void plain::interpolate(Levels from, ptrdiff_t pitch, const FilterTaps& taps, PlaneView<Level> out) {
  for (int y = 0; y < out.height(); ++y) {
    for (int x = 0; x < out.width(); ++x) {
      int sum = 32;
      for (int tap = 0; tap < kFilterTaps; ++tap) sum += taps[tap] * from.row(y)[x + (tap - 3) * pitch];
      out.at(x, y) = static_cast<Level>(std::clamp(sum >> 6, INT16_MIN, INT16_MAX));
    }
  }
}

void plain::gated_differences(const Level* centre, ptrdiff_t offset, int limit, int count, int32_t* out) {
  const auto gated = [limit](int difference) {
    const int room = std::max(2 * limit - std::abs(difference), 0);
    return std::clamp(difference, -room, room);
  };
  for (int x = 0; x < count; ++x)
    out[x] = gated(centre[x + offset] - centre[x]) + gated(centre[x - offset] - centre[x]);
}

void plain::filter_gated(const Level* from, std::span<const GatedTap> taps, int limit, int highest, int count,
                         Level* to) {
  for (int x = 0; x < count; ++x) {
    int sum = 1 << (kGatedWeightBits - 1);
    for (const GatedTap& tap : taps) {
      int32_t difference = 0;
      plain::gated_differences(from + x, tap.offset, limit, 1, &difference);
      sum += tap.weight * difference;
    }
    const Level rise = std::min(static_cast<Level>(sum >> kGatedWeightBits), static_cast<Level>(highest - from[x]));
    to[x] = std::max(static_cast<Level>(from[x] + rise), Level{0});
  }
}

}  // namespace mvd::hybrid
#endif
