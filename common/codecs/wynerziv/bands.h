// SPDX-License-Identifier: LGPL-2.1-or-later
// Pictures as sixteen frequency bands of 4x4 blocks, and how each band is quantised.
#pragma once

#include <functional>

#include "common/base/plane.h"
#include "common/codecs/wynerziv/syndrome_code.h"

namespace mvd::wynerziv {

/// Every picture is coded as levels from 0 to kTopLevel, whatever its own samples are.
using Levels = Plane<int16_t>;
inline constexpr int kTopLevel = 1023;
inline constexpr int kBlockSide = 4;
/// A band's number is 4 * its vertical frequency + its horizontal one.
inline constexpr int kBands = 16;
inline constexpr int kBestQuality = 8;

inline Size blocks_of(Size size) {
  return {divide_up(size.width, kBlockSide), divide_up(size.height, kBlockSide)};
}

inline Size padded(Size size) {
  return {blocks_of(size).width * kBlockSide, blocks_of(size).height * kBlockSide};
}

/// By band, a coefficient for each block, row by row.
template <class T>
using Bands = std::array<std::vector<T>, kBands>;

/// Fills the rows of a picture from `top` on. They are as wide as whole blocks, and the picture repeats its last column
/// and row.
using LevelRows = std::function<void(int top, const PlaneView<int16_t>& rows)>;

/// H.264's integer transform, unscaled. The sides are multiples of kBlockSide.
Bands<int16_t> transform(const PlaneView<const int16_t>& levels);
/// The same, a row of blocks at a time, so that the levels never leave the cache. It keeps one row in `one_in`.
void transform(Size blocks, const LevelRows& rows, int one_in, Bands<int16_t>& bands);
Plane<float> inverse_transform(const Bands<float>& bands, Size size);
/// How much larger a band's coefficients are than an orthonormal transform's.
float gain_of(int band);

/// Index i stands for the `step` coefficients from origin + i * step on.
struct Quantiser {
  int planes = 0;
  /// 0 for a band of which nothing is said.
  int step = 0;
  int origin = 0;
  /// The place of the index's lowest bit in a Word.
  int shift = 0;

  /// Of any coefficients, in range or not.
  void to_indices(std::span<const int16_t> coefficients, int16_t* indices) const;
};
using Quantisers = std::array<Quantiser, kBands>;

/// The matrix of `quality` gives each band its most planes. A band of small coefficients takes fewer, or none.
Quantisers choose_quantisers(const Bands<int16_t>& bands, int quality);
void write_quantisers(ByteWriter& out, const Quantisers& quantisers);
Quantisers read_quantisers(ByteReader& in);

/// Each block's indices, side by side.
std::vector<Word> quantise(const Bands<int16_t>& bands, const Quantisers& quantisers);

}  // namespace mvd::wynerziv
