// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/bands.h"

#include <cmath>

#include "common/codecs/wynerziv/kernels.h"

namespace mvd::wynerziv {
namespace {

// The bit planes of each band: the eight quantisation matrices of the DISCOVER codec (Artigas et al., 2007).
constexpr std::array<std::array<uint8_t, kBands>, kBestQuality> kMatrices = {{
    {4, 3, 0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0},
    {5, 3, 0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0},
    {5, 3, 2, 0, 3, 2, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0},
    {5, 4, 3, 2, 4, 3, 2, 0, 3, 2, 0, 0, 2, 0, 0, 0},
    {5, 4, 3, 2, 4, 3, 2, 2, 3, 2, 2, 0, 2, 2, 0, 0},
    {6, 4, 3, 3, 4, 3, 3, 2, 3, 3, 2, 2, 3, 2, 2, 0},
    {6, 5, 4, 3, 5, 4, 3, 2, 4, 3, 2, 2, 3, 2, 2, 0},
    {7, 6, 5, 4, 6, 5, 4, 3, 5, 4, 3, 2, 4, 3, 2, 0},
}};
constexpr int kMostBandPlanes = 10;
constexpr int kDcRange = kBands * (kTopLevel + 1);

std::array<float, kBlockSide> undo_butterfly(float a, float b, float c, float d) {
  const float outer = (2 * b + d) / 10;
  const float inner = (b - 2 * d) / 10;
  return {(a + c) / 4 + outer, (a - c) / 4 + inner, (a - c) / 4 - inner, (a + c) / 4 - outer};
}

// Zero lies in the middle of an index, except in the DC band.
Quantisers laid_out(Quantisers quantisers) {
  int shift = 0;
  for (int band = 0; band < kBands; ++band) {
    Quantiser& quantiser = quantisers[band];
    quantiser.origin = band == 0 ? 0 : -((1 << quantiser.planes) / 2 * quantiser.step + quantiser.step / 2);
    quantiser.shift = shift;
    shift += quantiser.planes;
  }
  require(shift < kMostPlanes, Fault::Damaged, "a Wyner-Ziv picture has ", shift, " bit planes");
  return quantisers;
}

}  // namespace

float gain_of(int band) {
  return std::sqrt((band % 2 ? 10.F : 4.F) * (band / kBlockSide % 2 ? 10.F : 4.F));
}

void transform(Size blocks, const LevelRows& rows, int one_in, Bands<int16_t>& bands) {
  const Kernels& loops = kernels();
  const int kept = divide_up(blocks.height, one_in);
  for (auto& band : bands) band.resize(Size{blocks.width, kept}.area());
  const Levels levels({kBlockSide * blocks.width, kBlockSide});
  const Levels columns(levels.size());
  for (int y = 0; y < kept; ++y) {
    rows(kBlockSide * one_in * y, levels);
    loops.transform_down(levels.row(0), levels.stride(), levels.width(),
                         {columns.row(0), columns.row(1), columns.row(2), columns.row(3)});
    for (int down = 0; down < kBlockSide; ++down) {
      const auto out = [&](int across) {
        return bands[kBlockSide * down + across].data() + ptrdiff_t{y} * blocks.width;
      };
      loops.transform_across(columns.row(down), blocks.width, {out(0), out(1), out(2), out(3)});
    }
  }
}

Bands<int16_t> transform(const PlaneView<const int16_t>& levels) {
  Bands<int16_t> bands;
  const auto rows = [&](int top, const PlaneView<int16_t>& out) {
    copy_samples(levels.window(0, top, out.size()), out);
  };
  transform(blocks_of(levels.size()), rows, 1, bands);
  return bands;
}

Plane<float> inverse_transform(const Bands<float>& bands, Size size) {
  const auto levels = Plane<float>::uninitialised(size);
  size_t block = 0;
  for (int y = 0; y < size.height; y += kBlockSide) {
    for (int x = 0; x < size.width; x += kBlockSide, ++block) {
      std::array<std::array<float, kBlockSide>, kBlockSide> rows{};
      for (size_t down = 0; down < kBlockSide; ++down) {
        const auto* band = &bands[kBlockSide * down];
        rows[down] = undo_butterfly(band[0][block], band[1][block], band[2][block], band[3][block]);
      }
      for (int u = 0; u < kBlockSide; ++u) {
        const auto column = undo_butterfly(rows[0][u], rows[1][u], rows[2][u], rows[3][u]);
        for (int v = 0; v < kBlockSide; ++v) levels.at(x + u, y + v) = column[v];
      }
    }
  }
  return levels;
}

void Quantiser::to_indices(std::span<const int16_t> coefficients, int16_t* indices) const {
  kernels().to_indices(coefficients.data(), static_cast<int>(coefficients.size()), origin, step, indices);
}

Quantisers choose_quantisers(const Bands<int16_t>& bands, int quality) {
  const auto& most_planes = kMatrices.at(quality - 1);
  Quantisers quantisers{};
  quantisers[0] = {most_planes[0], kDcRange >> most_planes[0]};
  for (int band = 1; band < kBands; ++band) {
    if (most_planes[band] == 0) continue;
    const int span = 2 * kernels().largest_magnitude(bands[band].data(), static_cast<int>(bands[band].size())) + 2;
    // No band is finer than the DC band.
    const auto finest = static_cast<int>(static_cast<float>(quantisers[0].step) * gain_of(band) / gain_of(0));
    const auto indices = [](int planes) { return std::max(1, (1 << planes) - 1); };
    int planes = 0;
    while (planes < most_planes[band] && indices(planes) * finest < span) ++planes;
    quantisers[band] = {planes, std::max(finest, divide_up(span, indices(planes)))};
  }
  return laid_out(quantisers);
}

// The bands that have a step, as a mask; then their planes and steps.
void write_quantisers(ByteWriter& out, const Quantisers& quantisers) {
  unsigned present = 0;
  for (int band = 0; band < kBands; ++band) present |= (quantisers[band].step > 0) << band;
  out.varint(present);
  for (const Quantiser& quantiser : quantisers) {
    if (quantiser.step > 0) out.varint(quantiser.step * (kMostBandPlanes + 1) + quantiser.planes);
  }
}

Quantisers read_quantisers(ByteReader& in) {
  const int present = in.ranged(0, (1 << kBands) - 1, "the set of bands");
  Quantisers quantisers{};
  for (int band = 0; band < kBands; ++band) {
    if (!(present >> band & 1)) continue;
    const int both = in.ranged(kMostBandPlanes + 1, UINT16_MAX * (kMostBandPlanes + 1), "a band's step");
    quantisers[band] = {both % (kMostBandPlanes + 1), both / (kMostBandPlanes + 1)};
  }
  return laid_out(quantisers);
}

std::vector<Word> quantise(const Bands<int16_t>& bands, const Quantisers& quantisers) {
  std::vector<Word> words(bands[0].size());
  std::array<int16_t, 1024> indices{};
  for (size_t first = 0; first < words.size(); first += indices.size()) {
    const size_t count = std::min(indices.size(), words.size() - first);
    for (int band = 0; band < kBands; ++band) {
      if (quantisers[band].planes == 0) continue;
      quantisers[band].to_indices(std::span(bands[band]).subspan(first, count), indices.data());
      kernels().pack_indices(indices.data(), static_cast<int>(count), quantisers[band].shift, &words[first]);
    }
  }
  return words;
}

}  // namespace mvd::wynerziv
