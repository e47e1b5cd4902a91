// SPDX-License-Identifier: LGPL-2.1-or-later
// All arithmetic is in 16 bits and wraps, as the ranks do.
#include "common/codecs/lossless/v1/fast_model.h"

#include <algorithm>
#include <cstdlib>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codecs/lossless/v1/fast_model.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#ifndef MVD_FAST_MODEL_CONSTANTS
#define MVD_FAST_MODEL_CONSTANTS
namespace mvd::lossless::v1 {
namespace {

// Steps between neighbours count up to here, so that their sums cannot overflow.
constexpr int16_t kLargestStep = 1000;
constexpr int16_t kCalmActivity = 3;
constexpr std::array<int16_t, 9> kBusyLevels = {4, 6, 9, 14, 22, 36, 64, 128, 400};
constexpr int kNearestHoles = 5;

}  // namespace
}  // namespace mvd::lossless::v1
#endif

HWY_BEFORE_NAMESPACE();
namespace mvd::lossless::v1::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<int16_t, 32>;
using Vector = hn::Vec<Tag>;

HWY_INLINE Vector all(int value) {
  return hn::Set(Tag(), static_cast<int16_t>(value));
}

HWY_INLINE Vector load(const uint16_t* samples) {
  return hn::LoadU(Tag(), reinterpret_cast<const int16_t*>(samples));
}

HWY_INLINE Vector limit(Vector value, int bound) {
  return hn::Clamp(value, all(-bound), all(bound));
}

HWY_INLINE Vector above(Vector value, Vector bound) {
  return hn::IfThenElseZero(hn::Gt(value, bound), all(1));
}

HWY_INLINE Vector add_digit(Vector context, Vector value, int bound) {
  return context * all(2 * bound + 1) + limit(value, bound) + all(bound);
}

HWY_INLINE Vector side(Vector value, Vector dead_zone) {
  return above(value, dead_zone) - above(all(0) - dead_zone, value);
}

void predict_vectors(const Neighbours& near, int count, uint16_t* predictions, uint16_t* contexts) {
  const Tag d;
  for (int i = 0; i < count; i += static_cast<int>(hn::Lanes(d))) {
    const Vector left = load(near.left + i);
    const Vector up = load(near.up + i);
    const Vector up_left = load(near.up_left + i);
    const Vector up_right = load(near.up_right + i);
    const Vector left_left = load(near.left_left + i);
    const Vector up_up = load(near.up_up + i);
    const Vector down = limit(left - up_left, kLargestStep);
    const Vector across = limit(up - up_left, kLargestStep);
    const Vector onward = limit(up_right - up, kLargestStep);
    const Vector activity = hn::Abs(down) + hn::Abs(across) + hn::Abs(onward);
    const Vector down_before = limit(up - up_up, kLargestStep);
    const Vector bend = hn::Abs(across - onward) + hn::Abs(down - down_before) +
                        hn::Abs(across - limit(left - left_left, kLargestStep));
    const auto busy = hn::Gt(activity, all(kCalmActivity));
    const auto smooth = hn::And(busy, hn::Lt(bend, activity));
    const Vector a = left - up_left;
    const Vector b = up - up_left;
    const Vector median = up_left + hn::Clamp(a + b, hn::Min(a, b), hn::Max(a, b));
    const Vector planar = left + hn::ShiftRight<2>(across + across + onward + onward + down_before - down + all(2));
    const Vector prediction = hn::IfThenElse(smooth, planar, median);

    const Vector before = load(near.before + i);
    const Vector moved =
        limit(left - load(near.before_left + i), kLargestStep) + limit(up - load(near.before_up + i), kLargestStep);
    const Vector temporal = limit(before - prediction, kLargestStep) + hn::ShiftRight<1>(moved);
    const Vector ahead = load(near.before_right + i) + load(near.before_down + i) - before - before;

    Vector holes = all(0);
    for (const uint16_t* hole : near.holes) holes = holes + holes + load(hole + i);
    const Vector by_holes = holes * all(3) + above(activity, all(0)) + above(activity, all(kCalmActivity));

    Vector calm = all(0);
    for (const Vector neighbour : {left, up, up_left, up_right}) calm = add_digit(calm, neighbour - prediction, 1);
    calm = add_digit(calm, left_left + up_up - prediction - prediction, 1);
    calm = add_digit(calm, temporal + limit(before - prediction, 1), 2);
    calm = add_digit(calm, ahead, 1) + all(kHoleContexts);

    Vector level = all(0);
    for (const int16_t bound : kBusyLevels) level = level + above(activity, all(bound));
    const Vector dead_zone = hn::ShiftRight<4>(activity);
    Vector rough = level + level + hn::IfThenElseZero(smooth, all(1));
    for (const Vector neighbour : {left, up, up_right}) {
      rough = add_digit(rough, side(neighbour - prediction, dead_zone), 1);
    }
    rough = add_digit(rough, side(temporal, all(0)) + side(temporal, dead_zone + all(1)), 2);
    rough = rough + all(kHoleContexts + kCalmContexts);

    const auto beside_hole = hn::Gt(holes, all((1 << (near.holes.size() - kNearestHoles)) - 1));
    const Vector context = hn::IfThenElse(beside_hole, by_holes, hn::IfThenElse(busy, rough, calm));
    hn::StoreU(prediction, d, reinterpret_cast<int16_t*>(predictions + i));
    hn::StoreU(context, d, reinterpret_cast<int16_t*>(contexts + i));
  }
}

}  // namespace mvd::lossless::v1::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd::lossless::v1 {
namespace {

int wrap(int value) {
  return static_cast<int16_t>(value);
}

int limit(int value, int bound) {
  return std::clamp(wrap(value), -bound, bound);
}

int add_digit(int context, int value, int bound) {
  return context * (2 * bound + 1) + limit(value, bound) + bound;
}

int side(int value, int dead_zone) {
  return (wrap(value) > dead_zone) - (wrap(value) < -dead_zone);
}

}  // namespace

HWY_EXPORT(predict_vectors);

void predict(const Neighbours& near, int count, uint16_t* predictions, uint16_t* contexts) {
  HWY_DYNAMIC_DISPATCH(predict_vectors)(near, count, predictions, contexts);
}

void predict_plain(const Neighbours& near, int count, uint16_t* predictions, uint16_t* contexts) {
  for (int i = 0; i < count; ++i) {
    const int left = near.left[i];
    const int up = near.up[i];
    const int up_left = near.up_left[i];
    const int up_right = near.up_right[i];
    const int down = limit(left - up_left, kLargestStep);
    const int across = limit(up - up_left, kLargestStep);
    const int onward = limit(up_right - up, kLargestStep);
    const int down_before = limit(up - near.up_up[i], kLargestStep);
    const int activity = std::abs(down) + std::abs(across) + std::abs(onward);
    const int bend = std::abs(across - onward) + std::abs(down - down_before) +
                     std::abs(across - limit(left - near.left_left[i], kLargestStep));
    const bool busy = activity > kCalmActivity;

    // A steady slope is continued as a plane. Elsewhere the median predictor follows edges.
    const bool smooth = busy && bend < activity;
    const int a = wrap(left - up_left);
    const int b = wrap(up - up_left);
    const int prediction = smooth ? left + ((2 * (across + onward) + down_before - down + 2) >> 2)
                                  : up_left + std::clamp(wrap(a + b), std::min(a, b), std::max(a, b));

    // How far from the prediction the map before would put this sample, had it changed as its neighbours did.
    const int before = near.before[i];
    const int moved = limit(left - near.before_left[i], kLargestStep) + limit(up - near.before_up[i], kLargestStep);
    const int temporal = limit(before - prediction, kLargestStep) + (moved >> 1);

    int holes = 0;
    for (const uint16_t* hole : near.holes) holes = 2 * holes + hole[i];
    int context = 0;
    if (holes >> (near.holes.size() - kNearestHoles)) {
      context = holes * 3 + (activity > 0) + busy;
    } else if (!busy) {
      for (const int neighbour : {left, up, up_left, up_right}) context = add_digit(context, neighbour - prediction, 1);
      context = add_digit(context, near.left_left[i] + near.up_up[i] - 2 * prediction, 1);
      context = add_digit(context, temporal + limit(before - prediction, 1), 2);
      context = add_digit(context, near.before_right[i] + near.before_down[i] - 2 * before, 1) + kHoleContexts;
    } else {
      const int dead_zone = activity >> 4;
      for (const int bound : kBusyLevels) context += activity > bound;
      context = 2 * context + smooth;
      for (const int neighbour : {left, up, up_right}) {
        context = add_digit(context, side(neighbour - prediction, dead_zone), 1);
      }
      context = add_digit(context, side(temporal, 0) + side(temporal, dead_zone + 1), 2);
      context += kHoleContexts + kCalmContexts;
    }
    predictions[i] = static_cast<uint16_t>(prediction);
    contexts[i] = static_cast<uint16_t>(context);
  }
}

}  // namespace mvd::lossless::v1
#endif
