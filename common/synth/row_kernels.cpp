// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/row_kernels.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/synth/row_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mvd::synth::HWY_NAMESPACE {

// Keeps a sum in 16 bits, so that a vector holds twice as many.
HWY_INLINE int16_t narrow(int value) {
  return static_cast<int16_t>(value);
}

template <class T>
HWY_INLINE T larger(T a, T b) {
  return a > b ? a : b;
}

template <class T>
HWY_INLINE T smaller(T a, T b) {
  return a < b ? a : b;
}

int scale_samples(const uint16_t* HWY_RESTRICT samples, int width, float base, float step, float* HWY_RESTRICT out) {
  uint16_t least = UINT16_MAX;
  for (int x = 0; x < width; ++x) {
    out[x] = base + step * static_cast<float>(samples[x]);
    least = smaller(least, samples[x]);
  }
  return least;
}

void grow_foreground(ThreeRows<float> rows, int width, float jump, float* HWY_RESTRICT out) {
  for (int x = 0; x < width; ++x) {
    const float own = rows.middle[x];
    const float nearest = larger(larger(rows.middle[x - 1], rows.middle[x + 1]), larger(rows.above[x], rows.below[x]));
    out[x] = nearest - own > jump ? nearest : own;
  }
}

void to_nearness(const float* HWY_RESTRICT depth, int width, float scale, int16_t* HWY_RESTRICT out) {
  // Positive floats are ordered as their bits are, and integers compare without the traps that forbid vectors.
  constexpr auto kMostBits = std::bit_cast<uint32_t>(float{INT16_MAX});
  for (int x = 0; x < width; ++x) {
    const auto rounded = std::bit_cast<float>(smaller(std::bit_cast<uint32_t>(depth[x] * scale + 0.5F), kMostBits));
    out[x] = narrow(larger<int>(static_cast<int>(rounded), std::bit_cast<int32_t>(depth[x]) > 0));
  }
}

HWY_INLINE int16_t shift_of(int16_t nearness, NearnessShift shift) {
  return narrow(narrow((((nearness * shift.gain) >> 14) + 1) >> 1) + shift.offset);
}

void to_shifts(const int16_t* HWY_RESTRICT nearness, int width, NearnessShift shift, int16_t* HWY_RESTRICT out) {
  for (int x = 0; x < width; ++x) out[x] = shift_of(nearness[x], shift);
}

void warp_forward(const int16_t* HWY_RESTRICT nearness, int width, NearnessShift shift, int16_t* HWY_RESTRICT places,
                  int16_t* HWY_RESTRICT warped, int16_t* HWY_RESTRICT out) {
  shift.offset += kSubpixels / 2;
  const int16_t beyond = narrow(width);
  for (int16_t x = 0; x < beyond; ++x) {
    const int16_t place = narrow(x + (shift_of(nearness[x], shift) >> kSubpixelBits));
    places[x] = smaller(larger<int16_t>(place, -1), beyond);
  }
  std::fill_n(warped - 1, width + 2, 0);
  if (shift.gain < 0) {
#pragma GCC unroll 8
    for (int x = 0; x < width; ++x) warped[places[x]] = nearness[x];
  } else {
#pragma GCC unroll 8
    for (int x = width - 1; x >= 0; --x) warped[places[x]] = nearness[x];
  }
  for (int x = 0; x < width; ++x) {
    const int16_t own = warped[x];
    const int16_t around = smaller(warped[x - 1], warped[x + 1]);
    out[x] = ((own == 0) | (narrow(around - own) > kSameSurface)) ? around : own;
  }
}

// Beside a hole, a layer's background is tinted by the object that cast the hole.
HWY_INLINE int16_t least_around(const int16_t* nearness) {
  return smaller(smaller(nearness[-1], nearness[1]), smaller(nearness[-2], nearness[2]));
}

void weigh_layer(const int16_t* HWY_RESTRICT front, const int16_t* HWY_RESTRICT layer, int width, int share,
                 int16_t* HWY_RESTRICT weights, int16_t* HWY_RESTRICT new_front) {
  const int16_t even = narrow(share);
  const int16_t doubted = narrow(share * 3 / 4);
  const int16_t trusted = narrow(kWholeWeight - (kWholeWeight - share) * 3 / 4);
  // Where the two disagree, the nearer is right more often than not.
  const int16_t behind = narrow(share / 4);
  const int16_t before = narrow(kWholeWeight - (kWholeWeight - share) / 4);
  for (int x = 0; x < width; ++x) {
    const bool front_unsure = least_around(front + x) == 0;
    const bool layer_unsure = least_around(layer + x) == 0;
    const int16_t lead = narrow(layer[x] - front[x]);
    int16_t weight = (front_unsure & !layer_unsure) ? trusted : even;
    weight = (layer_unsure & !front_unsure) ? doubted : weight;
    weight = lead > kSameSurface ? before : weight;
    weight = lead < -kSameSurface ? behind : weight;
    weight = front[x] == 0 ? narrow(kWholeWeight) : weight;
    weights[x] = layer[x] == 0 ? narrow(0) : weight;
    new_front[x] = larger(front[x], layer[x]);
  }
}

void mix(int16_t* HWY_RESTRICT colours, const int16_t* HWY_RESTRICT layer, const int16_t* HWY_RESTRICT weights,
         int width) {
  for (int x = 0; x < width; ++x) {
    // Halves round down from even values and up from odd ones, so that the picture gets no brighter.
    const int16_t step = narrow(narrow(layer[x] - colours[x]) * weights[x] + kWholeWeight / 2 - 1 + (colours[x] & 1));
    colours[x] = narrow(colours[x] + (step >> kWeightBits));
  }
}

void take_even(const int16_t* HWY_RESTRICT row, int count, int16_t* HWY_RESTRICT out) {
  for (ptrdiff_t x = 0; x < count; ++x) out[x] = row[2 * x];
}

bool has_holes(const int16_t* nearness, int width) {
  int16_t least = 1;
  for (int x = 0; x < width; ++x) least = smaller(least, nearness[x]);
  return least == 0;
}

void soften_edges(ThreeRows<int16_t> colours, ThreeRows<int16_t> nearness, int width, uint8_t* HWY_RESTRICT out) {
  // In sixteenths: what a pixel takes from each neighbour across an edge, on the edge's near side and on its far side.
  constexpr int16_t kNearSide = 3;
  constexpr int16_t kFarSide = 2;
  for (int x = 0; x < width; ++x) {
    const int16_t own = nearness.middle[x];
    const auto pull = [&](int16_t near_a, int16_t near_b, int16_t a, int16_t b) HWY_ATTR {
      const bool near_side = narrow(own - smaller(near_a, near_b)) > kSameSurface;
      const bool far_side = narrow(larger(near_a, near_b) - own) > kSameSurface;
      return narrow(narrow(a + b - 2 * colours.middle[x]) *
                    larger(near_side ? kNearSide : narrow(0), far_side ? kFarSide : narrow(0)));
    };
    const int16_t sum =
        narrow(pull(nearness.middle[x - 1], nearness.middle[x + 1], colours.middle[x - 1], colours.middle[x + 1]) +
               pull(nearness.above[x], nearness.below[x], colours.above[x], colours.below[x]) + 8);
    out[x] = static_cast<uint8_t>(colours.middle[x] + (sum >> 4));
  }
}

const RowKernels& table() {
  static constexpr RowKernels kTable = {scale_samples, grow_foreground, to_nearness, to_shifts,
                                        warp_forward,  weigh_layer,     mix,         take_even,
                                        has_holes,     soften_edges};
  return kTable;
}

}  // namespace mvd::synth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd::synth {

HWY_EXPORT(table);

const RowKernels& row_kernels() {
  return HWY_DYNAMIC_DISPATCH(table)();
}

const RowKernels& plain_row_kernels() {
  return HWY_STATIC_DISPATCH(table)();
}

}  // namespace mvd::synth
#endif
