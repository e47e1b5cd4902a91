// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/v1/refinement.h"

#include <cmath>

#include "common/base/margin.h"

namespace mvd::wynerziv::v1 {
namespace {

constexpr int kFarthestShift = 2;
// Rows of blocks that are worked on together, small enough to stay in the cache.
constexpr int kStripRows = 12;

// By block, the summed squares of how far the coefficients lie outside their intervals, in orthonormal units.
std::vector<float> misfits(const Bands<int16_t>& bands, const std::array<Intervals, kBands>& known, size_t first) {
  std::vector<float> sums(bands[0].size());
  for (int band = 0; band < kBands; ++band) {
    if (known[band].lows.empty()) continue;
    const float* lows = &known[band].lows[first];
    const int16_t* coefficients = bands[band].data();
    const float half = known[band].width / 2;
    const float scale = 0.5F / gain_of(band);
    for (size_t i = 0; i < sums.size(); ++i) {
      const float beyond = std::abs(static_cast<float>(coefficients[i]) - lows[i] - half) - half;
      const float outside = scale * (beyond + std::abs(beyond));
      sums[i] += outside * outside;
    }
  }
  return sums;
}

}  // namespace

std::vector<float> smoothed(const std::vector<float>& by_block, Size blocks) {
  const PlaneView<const float> from(by_block.data(), blocks, blocks.width);
  std::vector<float> result(by_block.size());
  std::vector<float> columns(blocks.width + 2);
  for (int y = 0; y < blocks.height; ++y) {
    const float* above = &from.clamped(0, y - 1);
    const float* row = from.row(y);
    const float* below = &from.clamped(0, y + 1);
    for (int x = 0; x < blocks.width; ++x) columns[x + 1] = above[x] + 2 * row[x] + below[x];
    columns.front() = columns[1];
    columns.back() = columns[blocks.width];
    float* out = result.data() + ptrdiff_t{y} * blocks.width;
    for (int x = 0; x < blocks.width; ++x) {
      out[x] = 0.75F / 16 * (columns[x] + 2 * columns[x + 1] + columns[x + 2]) + 0.25F * row[x];
    }
  }
  return result;
}

Refiner::Refiner(const std::vector<Levels>& pictures, size_t shifted) {
  for (size_t index = 0; index < pictures.size(); ++index) {
    const Levels wider = with_margin<kFarthestShift>(pictures[index]);
    const int reach = index < shifted ? kFarthestShift : 0;
    for (int dy = -reach; dy <= reach; ++dy) {
      for (int dx = -reach; dx <= reach; ++dx) {
        if (std::abs(dx) + std::abs(dy) > kFarthestShift) continue;
        const auto window = wider.window(dx, dy, pictures[index].size());
        candidates_.push_back({{window, wider.owner()}, 1 / static_cast<float>(1 + dx * dx + dy * dy)});
      }
    }
  }
}

Refiner::Estimate Refiner::estimate(const std::array<Intervals, kBands>& known, const Workers& workers) const {
  // A candidate with this misfit counts a quarter.
  constexpr float kNoise = 60;
  const Size blocks = blocks_of(candidates_[0].picture.size());
  Estimate result;
  for (int band = 0; band < kBands; ++band) {
    result.mean[band].resize(blocks.area());
    result.deviation[band].resize(blocks.area());
  }
  workers.for_bands(blocks.height, kStripRows, [&](int top, int bottom) {
    const int first_row = std::max(0, top - 1);
    const Size strip = {blocks.width, std::min(blocks.height, bottom + 1) - first_row};
    const size_t skipped = size_t{1} * (top - first_row) * blocks.width;
    const size_t count = size_t{1} * (bottom - top) * blocks.width;
    std::vector<float> totals(count);
    Bands<float> sums;
    Bands<float> squares;
    sums.fill(totals);
    squares.fill(totals);
    for (const Candidate& candidate : candidates_) {
      const Bands<int16_t> bands = transform(
          candidate.picture.window(0, first_row * kBlockSide, {strip.width * kBlockSide, strip.height * kBlockSide}));
      std::vector<float> weights = smoothed(misfits(bands, known, size_t{1} * first_row * blocks.width), strip);
      for (float& weight : weights) {
        const float fit = kNoise / (kNoise + weight);
        weight = candidate.prior * fit * fit;
      }
      const float* weight = &weights[skipped];
      for (size_t i = 0; i < count; ++i) totals[i] += weight[i];
      for (int band = 0; band < kBands; ++band) {
        const int16_t* coefficients = &bands[band][skipped];
        float* __restrict sum = sums[band].data();
        float* __restrict square = squares[band].data();
        for (size_t i = 0; i < count; ++i) {
          const auto value = static_cast<float>(coefficients[i]);
          sum[i] += weight[i] * value;
          square[i] += weight[i] * value * value;
        }
      }
    }
    const size_t first = size_t{1} * top * blocks.width;
    for (int band = 0; band < kBands; ++band) {
      for (size_t i = 0; i < count; ++i) {
        const float mean = sums[band][i] / totals[i];
        result.mean[band][first + i] = static_cast<int16_t>(mean);
        result.deviation[band][first + i] =
            static_cast<int16_t>(std::sqrt(std::abs(squares[band][i] / totals[i] - mean * mean)));
      }
    }
  });
  return result;
}

}  // namespace mvd::wynerziv::v1
