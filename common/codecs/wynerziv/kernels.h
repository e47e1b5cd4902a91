// SPDX-License-Identifier: LGPL-2.1-or-later
// The encoder's inner loops.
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
  int (*largest_magnitude)(const int16_t* coefficients, int count);
  /// out = (coefficient - origin) / step, rounded towards zero.
  void (*to_indices)(const int16_t* coefficients, int count, int origin, int step, int16_t* out);
  void (*pack_indices)(const int16_t* indices, int count, int shift, uint64_t* words);
  /// How many guesses lie on the wrong side of the middle that `plane` decides, given the truth's higher planes.
  int (*count_wrong)(const int16_t* truths, const int16_t* guesses, int count, int plane);
  /// Bit `plane` of 8 * `count` words, eight to a byte, lowest first.
  void (*pack_plane)(const uint64_t* words, int count, int plane, uint8_t* out);
};

/// For this processor.
const Kernels& kernels();
const Kernels& plain_kernels();

}  // namespace mvd::wynerziv
