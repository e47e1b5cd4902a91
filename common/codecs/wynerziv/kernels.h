// SPDX-License-Identifier: LGPL-2.1-or-later
// The inner loops.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace mvd::wynerziv {

/// level = min(sample - low, span) * scale / 65536, rounded down.
struct LevelScale {
  uint16_t low;
  uint16_t span;
  uint32_t scale;
};

inline constexpr uint8_t kBusy = 1;
inline constexpr uint8_t kFar = 2;

/// Weighted values. Sums over them are kept in this many lanes, on every processor, and their count is a multiple of
/// it.
inline constexpr int kMixtureLanes = 8;
struct Mixture {
  const int16_t* values;
  const float* weights;
  int count;
  /// Of the values.
  float scale;
};

using FourRows = std::array<int16_t*, 4>;

/// Each is a plain loop, compiled for every vector target; the same loop, compiled plainly, is its twin.
struct Kernels {
  void (*to_levels)(const uint16_t* samples, int count, LevelScale scale, int16_t* out);
  /// Widens `range`, the lowest and the highest, by the samples that are not `skipped`, which may be -1.
  void (*widen_range)(const uint16_t* samples, int count, int skipped, std::array<uint16_t, 2>& range);
  void (*mark_equal)(const uint16_t* samples, int count, uint16_t value, uint8_t* out);
  /// The transform down `count` columns of four rows.
  void (*transform_down)(const int16_t* rows, ptrdiff_t stride, int count, FourRows out);
  /// The transform along `count` groups of four samples.
  void (*transform_across)(const int16_t* row, int count, FourRows out);
  /// Of three rows of `count` blocks, with no gaps between their lines: the mean of `before` and `after`, and each
  /// block's summed squares of how far `own` is from that.
  void (*compare_with_mean)(const int16_t* own, const int16_t* before, const int16_t* after, int count, int16_t* mean,
                            int* errors);
  /// The means of two lines. It adds kBusy to the marks where they differ by `edge`, or either's next sample does from
  /// the mean; that sample is `along` further on.
  void (*interpolate)(const int16_t* first, const int16_t* second, ptrdiff_t along, int count, int edge, int16_t* means,
                      uint8_t* marks);
  /// Adds kFar to the marks where two rows differ by `limit`.
  void (*mark_far)(const int16_t* a, const int16_t* b, int count, int limit, uint8_t* marks);
  void (*interleave)(const int16_t* even, const int16_t* odd, int count, int16_t* out);

  /// Adds the square of how far each value lies outside an interval.
  void (*add_misfits)(const Mixture& mixture, float low, float high, float* misfits);
  /// Weights that add up to 1, from the misfits of a block and of four around it. It gives the block's mean misfit.
  float (*weigh)(const std::array<const float*, 5>& misfits, const float* priors, int count, float* weights);
  /// The mean and the variance.
  std::array<float, 2> (*moments)(const Mixture& mixture);
  /// With Student's t of two degrees around each value: twice the mass below `place`, less 1, and its integral.
  std::array<float, 2> (*mass_below)(const Mixture& mixture, float place, float sharpness);
  /// One tap of a bilateral filter: adds up how far `other` is from `own`, weighed by how alike they are.
  void (*add_alike)(const float* own, const float* other, const float* sharpness, float nearness, int count,
                    float* sums, float* weights);
};

/// For this processor.
const Kernels& kernels();
const Kernels& plain_kernels();

}  // namespace mvd::wynerziv
