// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/splats.h"

#include <bit>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/geometry/splats.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mvd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Calls step(tag, x) with whole vectors, and then with single lanes. Targets differ in what Min and Max make of NaN, so
// the steps select by comparisons alone.
template <class Step>
HWY_INLINE void over_row(int count, Step step) {
  const hn::CappedTag<float, 16> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  int x = 0;
  for (; x + lanes <= count; x += lanes) step(d, x);
  for (; x < count; ++x) step(hn::CappedTag<float, 1>(), x);
}

// From 0 to `high`; NaN gives 0.
template <class D>
HWY_INLINE hn::Vec<D> bounded(D d, hn::Vec<D> value, float high) {
  const auto raised = hn::IfThenElseZero(hn::Gt(value, hn::Zero(d)), value);
  return hn::IfThenElse(hn::Lt(raised, hn::Set(d, high)), raised, hn::Set(d, high));
}

void land_vectors(const float* depth, int width, RowShift shift, int* places) {
  over_row(width, [&](auto d, int x) HWY_ATTR {
    const hn::RebindToSigned<decltype(d)> whole;
    const auto moved = hn::Set(d, shift.offset) + hn::Set(d, shift.gain) * hn::LoadU(d, depth + x);
    const auto place = hn::Iota(d, static_cast<float>(x)) + moved + hn::Set(d, 1.5F);
    hn::StoreU(hn::ConvertTo(whole, bounded(d, place, static_cast<float>(width + 1))), whole, places + x);
  });
}

void footprint_vectors(const float* depth, const PointRow& centres, const SplatShape& shape, Footprints& out) {
  over_row(static_cast<int>(centres.x.size()), [&](auto d, int x) HWY_ATTR {
    const auto before = hn::LoadU(d, depth + x);
    const auto after = hn::LoadU(d, &centres.inverse_distance[x]);
    const auto half_width = hn::Set(d, shape.half_width) * (after / before);
    const auto half_height = hn::Set(d, shape.half_height) * (after / before);
    hn::StoreU(hn::IfThenElseZero(hn::Gt(after, hn::Zero(d)), before), d, &out.depth[x]);
    hn::StoreU(hn::LoadU(d, &centres.x[x]) - half_width, d, &out.left[x]);
    hn::StoreU(hn::LoadU(d, &centres.x[x]) + half_width, d, &out.right[x]);
    hn::StoreU(hn::LoadU(d, &centres.y[x]) - half_height, d, &out.top[x]);
    hn::StoreU(hn::LoadU(d, &centres.y[x]) + half_height, d, &out.bottom[x]);
  });
}

void splat_vectors(const Footprints& row, const Footprints& below, const float* inverse_distances, int count,
                   const SplatShape& shape, Splat* out) {
  over_row(count, [&](auto d, int x) HWY_ATTR {
    const auto own = hn::LoadU(d, &row.depth[x]);
    auto left = hn::LoadU(d, &row.left[x]);
    auto right = hn::LoadU(d, &row.right[x]);
    auto top = hn::LoadU(d, &row.top[x]);
    auto bottom = hn::LoadU(d, &row.bottom[x]);
    const auto reach = [&](const Footprints* other, int at) HWY_ATTR {
      const auto depth = hn::LoadU(d, &other->depth[at]);
      const auto step = hn::Abs(own - depth);
      const auto joined =
          hn::And(hn::Gt(depth, hn::Zero(d)), hn::Or(hn::Le(step, hn::Set(d, shape.surfaces.crack())),
                                                     hn::Le(step, hn::Set(d, Surfaces::kSurfaceStep) * own)));
      const auto its_left = hn::LoadU(d, &other->left[at]);
      const auto its_right = hn::LoadU(d, &other->right[at]);
      const auto its_top = hn::LoadU(d, &other->top[at]);
      const auto its_bottom = hn::LoadU(d, &other->bottom[at]);
      left = hn::IfThenElse(hn::And(joined, hn::Lt(its_right, left)), its_right, left);
      right = hn::IfThenElse(hn::And(joined, hn::Gt(its_left, right)), its_left, right);
      top = hn::IfThenElse(hn::And(joined, hn::Lt(its_bottom, top)), its_bottom, top);
      bottom = hn::IfThenElse(hn::And(joined, hn::Gt(its_top, bottom)), its_top, bottom);
    };
    reach(&row, x + 1);
    reach(&below, x);
    reach(&below, x + 1);
    const hn::RebindToSigned<decltype(d)> whole;
    const auto pixel = [&](auto place, int side) HWY_ATTR {
      return hn::ConvertTo(
          whole, hn::Ceil(bounded(d, hn::IfThenElseZero(hn::Gt(own, hn::Zero(d)), place), static_cast<float>(side))));
    };
    const auto first_column = pixel(left, shape.picture.width);
    const auto first_row = pixel(top, shape.picture.height);
    const auto end_column =
        hn::Min(pixel(right, shape.picture.width), first_column + hn::Set(whole, shape.longest.width));
    const auto end_row = hn::Min(pixel(bottom, shape.picture.height), first_row + hn::Set(whole, shape.longest.height));
    const auto inverse_distance = bounded(d, hn::LoadU(d, inverse_distances + x), std::numeric_limits<float>::max());
    static_assert(std::endian::native == std::endian::little && sizeof(Splat) == 3 * sizeof(int32_t));
    std::array<int32_t, 3 * hn::MaxLanes(decltype(d)())> words;
    hn::StoreInterleaved3(hn::Or(first_column, hn::ShiftLeft<16>(end_column)),
                          hn::Or(first_row, hn::ShiftLeft<16>(end_row)), hn::BitCast(whole, inverse_distance), whole,
                          words.data());
    std::memcpy(out + x, words.data(), sizeof(words));
  });
}

}  // namespace mvd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd {

HWY_EXPORT(land_vectors);
HWY_EXPORT(footprint_vectors);
HWY_EXPORT(splat_vectors);

void land_row(const float* depth, int width, RowShift shift, int* places) {
  HWY_DYNAMIC_DISPATCH(land_vectors)(depth, width, shift, places);
}

void footprint_row(const float* depth, const PointRow& centres, const SplatShape& shape, Footprints& out) {
  HWY_DYNAMIC_DISPATCH(footprint_vectors)(depth, centres, shape, out);
}

void splat_row(const Footprints& row, const Footprints& below, const float* inverse_distances, int count,
               const SplatShape& shape, Splat* out) {
  HWY_DYNAMIC_DISPATCH(splat_vectors)(row, below, inverse_distances, count, shape, out);
}

}  // namespace mvd
#endif
