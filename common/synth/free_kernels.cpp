// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/free_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/synth/free_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mvd::synth::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

// Calls step(tag, x) with whole vectors of floats, and then with single lanes.
template <class Step>
HWY_INLINE void over_floats(int count, Step step) {
  const hn::CappedTag<float, 16> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  int x = 0;
  for (; x + lanes <= count; x += lanes) step(d, x);
  for (; x < count; ++x) step(hn::CappedTag<float, 1>(), x);
}

void land(const PointRow& points, Size size, int stride, int elsewhere, int32_t* offsets) {
  over_floats(static_cast<int>(points.x.size()), [&](auto d, int x) HWY_ATTR {
    const hn::RebindToSigned<decltype(d)> whole;
    // Counted from one pixel outside, so that cracks along the picture's edges have two sides too.
    const auto u = hn::LoadU(d, &points.x[x]) + hn::Set(d, 1.5F);
    const auto v = hn::LoadU(d, &points.y[x]) + hn::Set(d, 1.5F);
    const auto within = [&](auto place, int side) HWY_ATTR {
      return hn::And(hn::Ge(place, hn::Zero(d)), hn::Lt(place, hn::Set(d, static_cast<float>(side + 2))));
    };
    const auto lands = hn::And(hn::And(within(u, size.width), within(v, size.height)),
                               hn::Gt(hn::LoadU(d, &points.inverse_distance[x]), hn::Zero(d)));
    const auto offset = hn::ConvertTo(whole, hn::IfThenElseZero(lands, v)) * hn::Set(whole, stride) +
                        hn::ConvertTo(whole, hn::IfThenElseZero(lands, u)) - hn::Set(whole, stride + 1);
    hn::StoreU(hn::IfThenElse(hn::RebindMask(whole, lands), offset, hn::Set(whole, elsewhere)), whole, offsets + x);
  });
}

void close_cracks(const float* depth, ptrdiff_t stride, int width, float jump, float* out) {
  over_floats(width, [&](auto d, int x) HWY_ATTR {
    const auto own = hn::LoadU(d, depth + x);
    const auto farther = [&](ptrdiff_t way)
                             HWY_ATTR { return hn::Min(hn::LoadU(d, depth + x - way), hn::LoadU(d, depth + x + way)); };
    // Where cracks cross or take a step, only the corners may have landed.
    const auto straight = hn::Max(farther(1), farther(stride));
    const auto rising = farther(stride - 1);
    const auto falling = farther(stride + 1);
    const auto hole = hn::Eq(own, hn::Zero(d));
    const auto around = hn::Max(straight, hn::IfThenElse(hole, hn::Max(rising, falling), hn::Min(rising, falling)));
    hn::StoreU(hn::IfThenElse(hn::Or(hole, hn::Gt(around - own, hn::Set(d, jump))), around, own), d, out + x);
  });
}

using Tag = hn::CappedTag<int16_t, 16>;
using Vector = hn::Vec<Tag>;
constexpr int kTaps = 4;
constexpr int kCubicBits = 6;
constexpr std::array<int32_t, 16> kCounting = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

// Keys's kernel with a = -3/4, at phases in sixteenths.
HWY_INLINE std::array<Vector, kTaps> cubic_weights(Vector t) {
  const Tag d;
  const auto rounded = [&](Vector value) HWY_ATTR { return hn::ShiftRight<8>(value + hn::Set(d, 128)); };
  const Vector s = hn::Set(d, kSubpixels) - t;
  const Vector lobe = hn::Set(d, -3) * t * s;
  const Vector one = hn::Set(d, 1 << kCubicBits);
  const Vector before = rounded(lobe * s);
  const Vector after = rounded(lobe * t);
  const Vector own = one + rounded(t * t * (hn::Set(d, 5) * t - hn::Set(d, 144)));
  return {before, own, one - before - own - after, after};
}

// Neighbours mostly share their whole shift, so a few plain loads do the work of a gather.
void sample(const PlaneView<const uint8_t>& source, const PointRow& points, const int16_t* wanted,
            std::array<int16_t*, 3> scratch, int16_t* out) {
  const int count = static_cast<int>(points.x.size());
  int16_t* const shifts = scratch[0];
  int16_t* const rows = scratch[1];
  int16_t* const phases = scratch[2];
  over_floats(count, [&](auto d, int x) HWY_ATTR {
    const hn::RebindToSigned<decltype(d)> whole;
    const hn::Rebind<int16_t, decltype(d)> narrow;
    const auto subpixels = [&](const float* places, int side) HWY_ATTR {
      const auto place = hn::LoadU(d, places);
      const auto inside =
          hn::Min(hn::IfThenElseZero(hn::Gt(place, hn::Zero(d)), place), hn::Set(d, static_cast<float>(side - 1)));
      return hn::ConvertTo(whole, hn::Set(d, kSubpixels) * inside + hn::Set(d, 0.5F));
    };
    const auto u = subpixels(&points.x[x], source.width());
    const auto v = subpixels(&points.y[x], source.height());
    const auto part = hn::Set(whole, kSubpixels - 1);
    hn::StoreU(
        hn::DemoteTo(narrow, hn::ShiftRight<kSubpixelBits>(u) - hn::LoadU(whole, kCounting.data()) - hn::Set(whole, x)),
        narrow, shifts + x);
    hn::StoreU(hn::DemoteTo(narrow, hn::ShiftRight<kSubpixelBits>(v)), narrow, rows + x);
    hn::StoreU(hn::DemoteTo(narrow, hn::And(u, part) + hn::ShiftLeft<kSubpixelBits>(hn::And(v, part))), narrow,
               phases + x);
  });

  const Tag d;
  const hn::Rebind<uint8_t, Tag> bytes;
  const ptrdiff_t stride = source.stride();
  for (int x = 0; x < count; x += static_cast<int>(hn::Lanes(d))) {
    const Vector phase = hn::LoadU(d, phases + x);
    const auto across = cubic_weights(hn::And(phase, hn::Set(d, kSubpixels - 1)));
    const auto down = cubic_weights(hn::ShiftRight<kSubpixelBits>(phase));
    Vector sums = hn::Zero(d);
    auto missing = hn::And(hn::Gt(hn::LoadU(d, wanted + x), hn::Zero(d)), hn::FirstN(d, count - x));
    while (!hn::AllFalse(d, missing)) {
      const ptrdiff_t lane = x + hn::FindFirstTrue(d, missing);
      const uint8_t* corner = source.row(rows[lane] - 1) + x + shifts[lane] - 1;
      // In sixteenths of a grey level.
      Vector sum = hn::Zero(d);
      for (int j = 0; j < kTaps; ++j, corner += stride) {
        Vector along = hn::Zero(d);
        for (int i = 0; i < kTaps; ++i) along = along + hn::PromoteTo(d, hn::LoadU(bytes, corner + i)) * across[i];
        sum = sum + hn::MulHigh(along, hn::ShiftLeft<8>(down[j]));
      }
      const auto these = hn::And(missing, hn::And(hn::Eq(hn::LoadU(d, shifts + x), hn::Set(d, shifts[lane])),
                                                  hn::Eq(hn::LoadU(d, rows + x), hn::Set(d, rows[lane]))));
      sums = hn::IfThenElse(these, sum, sums);
      missing = hn::AndNot(these, missing);
    }
    // Half a level, and what the four products lost by rounding down.
    hn::StoreU(hn::Clamp(hn::ShiftRight<4>(sums + hn::Set(d, 10)), hn::Zero(d), hn::Set(d, UINT8_MAX)), d, out + x);
  }
}

}  // namespace

const FreeKernels& free_table() {
  static constexpr FreeKernels kTable = {land, close_cracks, sample};
  return kTable;
}

}  // namespace mvd::synth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd::synth {

HWY_EXPORT(free_table);

const FreeKernels& free_kernels() {
  return HWY_DYNAMIC_DISPATCH(free_table)();
}

const FreeKernels& plain_free_kernels() {
  return HWY_STATIC_DISPATCH(free_table)();
}

}  // namespace mvd::synth
#endif
