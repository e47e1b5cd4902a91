// SPDX-License-Identifier: LGPL-2.1-or-later
// Reading a picture between its samples: a six-tap Lanczos filter at sixteenths of a pixel, in integers.
#pragma once

#include <array>
#include <vector>

#include "common/base/plane.h"

namespace mvd {

inline constexpr int kSubpixelBits = 4;
inline constexpr int kSubpixels = 1 << kSubpixelBits;
inline constexpr int kFilterTaps = 6;
inline constexpr int kFilterBits = 7;
/// By phase. The third tap is the sample at or before the place.
inline constexpr std::array<std::array<int16_t, kFilterTaps>, kSubpixels> kFilter = {{
    {0, 0, 128, 0, 0, 0},
    {1, -6, 127, 8, -2, 0},
    {2, -11, 125, 16, -4, 0},
    {3, -15, 120, 25, -6, 1},
    {4, -18, 114, 35, -8, 1},
    {4, -19, 107, 45, -11, 2},
    {4, -19, 98, 56, -13, 2},
    {3, -18, 89, 67, -16, 3},
    {3, -17, 78, 78, -17, 3},
    {3, -16, 67, 89, -18, 3},
    {2, -13, 56, 98, -19, 4},
    {2, -11, 45, 107, -19, 4},
    {1, -8, 35, 114, -18, 4},
    {1, -6, 25, 120, -15, 3},
    {0, -4, 16, 125, -11, 2},
    {0, -2, 8, 127, -6, 1},
}};

/// A row that vector code may read and write beyond either end.
class PaddedRow {
 public:
  static constexpr int kPadding = 80;

  explicit PaddedRow(int width) : samples_(width + 2 * kPadding) {}
  int16_t* data() { return samples_.data() + kPadding; }
  const int16_t* data() const { return samples_.data() + kPadding; }

 private:
  std::vector<int16_t> samples_;
};

/// out[x] = source at x + shifts[x] / 16, for x below `width`; beyond its ends the source repeats them. `shifts`, `out`
/// and `scratch`, which is as wide as the source, are those of PaddedRows.
void sample_row(const uint8_t* source, int width, const int16_t* shifts, int16_t* out, int16_t* scratch);
void sample_row_plain(const uint8_t* source, int width, const int16_t* shifts, int16_t* out, int16_t* scratch);

/// out[i] = source at (xs[i], ys[i]). Places outside, and NaN, take the nearest edge.
void sample_points(const PlaneView<const uint8_t>& source, const float* xs, const float* ys, int count, int16_t* out);
void sample_points_plain(const PlaneView<const uint8_t>& source, const float* xs, const float* ys, int count,
                         int16_t* out);

}  // namespace mvd
