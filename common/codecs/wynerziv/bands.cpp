// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/bands.h"

#include <cmath>

#include "common/codecs/wynerziv/kernels.h"

namespace mvd::wynerziv {
namespace {

std::array<float, kBlockSide> undo_butterfly(float a, float b, float c, float d) {
  const float outer = (2 * b + d) / 10;
  const float inner = (b - 2 * d) / 10;
  return {(a + c) / 4 + outer, (a - c) / 4 + inner, (a - c) / 4 - inner, (a + c) / 4 - outer};
}

}  // namespace

float gain_of(int band) {
  return std::sqrt((band % 2 ? 10.F : 4.F) * (band / kBlockSide % 2 ? 10.F : 4.F));
}

Bands<int16_t> transform(const PlaneView<const int16_t>& levels) {
  const Kernels& loops = kernels();
  const Size blocks = blocks_of(levels.size());
  Bands<int16_t> bands;
  for (auto& band : bands) band.resize(blocks.area());
  const Levels columns({levels.width(), kBlockSide});
  for (int y = 0; y < blocks.height; ++y) {
    loops.transform_down(levels.row(kBlockSide * y), levels.stride(), levels.width(),
                         {columns.row(0), columns.row(1), columns.row(2), columns.row(3)});
    for (int down = 0; down < kBlockSide; ++down) {
      const auto out = [&](int across) {
        return bands[kBlockSide * down + across].data() + ptrdiff_t{y} * blocks.width;
      };
      loops.transform_across(columns.row(down), blocks.width, {out(0), out(1), out(2), out(3)});
    }
  }
  return bands;
}

Block<float> inverse_transform(const Block<float>& coefficients) {
  std::array<std::array<float, kBlockSide>, kBlockSide> rows{};
  for (size_t down = 0; down < kBlockSide; ++down) {
    const float* row = &coefficients[kBlockSide * down];
    rows[down] = undo_butterfly(row[0], row[1], row[2], row[3]);
  }
  Block<float> levels{};
  for (int u = 0; u < kBlockSide; ++u) {
    const auto column = undo_butterfly(rows[0][u], rows[1][u], rows[2][u], rows[3][u]);
    for (int v = 0; v < kBlockSide; ++v) levels[kBlockSide * v + u] = column[v];
  }
  return levels;
}

Plane<float> inverse_transform(const Bands<float>& bands, Size size) {
  const auto levels = Plane<float>::uninitialised(size);
  size_t block = 0;
  for (int y = 0; y < size.height; y += kBlockSide) {
    for (int x = 0; x < size.width; x += kBlockSide, ++block) {
      Block<float> coefficients{};
      for (int band = 0; band < kBands; ++band) coefficients[band] = bands[band][block];
      put_block(inverse_transform(coefficients), levels, x, y);
    }
  }
  return levels;
}

}  // namespace mvd::wynerziv
