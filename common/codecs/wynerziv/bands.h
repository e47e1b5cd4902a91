// SPDX-License-Identifier: LGPL-2.1-or-later
// Pictures as sixteen frequency bands of 4x4 blocks.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "common/base/plane.h"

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

/// A block's samples row by row, or its coefficients by band.
template <class T>
using Block = std::array<T, kBands>;

template <class To, class From>
Block<To> block_at(const PlaneView<From>& picture, int left, int top) {
  Block<To> block;
  for (int y = 0; y < kBlockSide; ++y) std::copy_n(picture.row(top + y) + left, kBlockSide, &block[kBlockSide * y]);
  return block;
}

template <class T>
void put_block(const Block<T>& block, const PlaneView<T>& picture, int left, int top) {
  for (int y = 0; y < kBlockSide; ++y) std::copy_n(&block[kBlockSide * y], kBlockSide, picture.row(top + y) + left);
}

/// Fills the rows of a picture from `top` on. They are as wide as whole blocks, and the picture repeats its last column
/// and row.
using LevelRows = std::function<void(int top, const PlaneView<int16_t>& rows)>;

/// H.264's integer transform, unscaled. The sides are multiples of kBlockSide.
Bands<int16_t> transform(const PlaneView<const int16_t>& levels);

/// The same of one block.
template <class T>
Block<T> transform(Block<T> block) {
  for (const auto& [pitch, step] : {std::pair(1, kBlockSide), std::pair(kBlockSide, 1)}) {
    for (int i = 0; i < kBlockSide; ++i) {
      T* const line = &block[i * pitch];
      const T ends = line[0] + line[3 * step];
      const T middles = line[step] + line[2 * step];
      const T outer = line[0] - line[3 * step];
      const T inner = line[step] - line[2 * step];
      line[0] = ends + middles;
      line[step] = 2 * outer + inner;
      line[2 * step] = ends - middles;
      line[3 * step] = outer - 2 * inner;
    }
  }
  return block;
}

Block<float> inverse_transform(const Block<float>& coefficients);
Plane<float> inverse_transform(const Bands<float>& bands, Size size);
/// How much larger a band's coefficients are than an orthonormal transform's.
float gain_of(int band);

}  // namespace mvd::wynerziv
