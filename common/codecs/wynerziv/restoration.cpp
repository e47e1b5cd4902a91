// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/restoration.h"

#include "common/base/margin.h"

namespace mvd::wynerziv {
namespace {

constexpr int kReach = 3;

// Differences up to about so many steps are taken for errors.
float tolerance_of(BlockMode mode) {
  constexpr std::array<float, kCopyModes + 2> kByMode = {0.5F, 0.5F, 0.5F, 0.75F, 0.75F, 0.2F, 0.7F};
  return kByMode[std::min(static_cast<size_t>(mode), kByMode.size() - 1)];
}

void filter_block_row(const Plane<float>& rimmed, const DecodedBlocks& blocks, int block_y,
                      const Plane<float>& result) {
  constexpr float kSquaredSpread = 8;
  const Kernels& loops = kernels();
  const int width = result.width();
  std::vector<float> sharpness(width);
  std::vector<float> sums(width);
  std::vector<float> weights(width);
  for (ptrdiff_t x = 0; x < blocks.modes.width(); ++x) {
    const float tolerance = static_cast<float>(blocks.step) * tolerance_of(blocks.modes.row(block_y)[x]);
    std::fill_n(&sharpness[kBlockSide * x], kBlockSide, 1 / (tolerance * tolerance));
  }
  for (int y = kBlockSide * block_y; y < kBlockSide * (block_y + 1); ++y) {
    const float* own = rimmed.row(y);
    std::ranges::fill(sums, 0);
    std::ranges::fill(weights, 0);
    // The black squares of a chess board do about as well as all.
    for (int dy = -kReach; dy <= kReach; ++dy) {
      for (int dx = -kReach + (dy + kReach) % 2; dx <= kReach; dx += 2) {
        const float nearness = kSquaredSpread / (kSquaredSpread + static_cast<float>(dx * dx + dy * dy));
        loops.add_alike(own, own + dy * rimmed.stride() + dx, sharpness.data(), nearness, width, sums.data(),
                        weights.data());
      }
    }
    for (int x = 0; x < width; ++x) result.at(x, y) = own[x] + sums[x] / weights[x];
  }
}

void keep_within(const Block<Interval>& known, const Block<float>& scales, const PlaneView<float>& levels, int left,
                 int top) {
  // What lay outside is likelier to be a little inside than at the very end.
  constexpr float kInsetSteps = 0.15F;
  Block<float> coefficients = transform(block_at<float>(levels, left, top));
  for (int band = 0; band < kBands; ++band) {
    coefficients[band] = std::clamp(coefficients[band], (known[band].low + kInsetSteps) / scales[band],
                                    (known[band].high - kInsetSteps) / scales[band]);
  }
  put_block(inverse_transform(coefficients), levels, left, top);
}

}  // namespace

Plane<float> restored_depth(const Plane<float>& levels, const DecodedBlocks& blocks, const Workers& workers) {
  constexpr int kBlockRowsPerJob = 8;
  const Plane<float> rimmed = with_margin<kReach>(levels);
  const auto result = Plane<float>::uninitialised(levels.size());
  workers.for_bands(blocks.modes.height(), kBlockRowsPerJob, [&](int first, int end) {
    for (int y = first; y < end; ++y) filter_block_row(rimmed, blocks, y, result);
  });
  const Block<float> scales = steps_per_unit(blocks.step);
  for (size_t i = 0; i < blocks.coded.size(); ++i) {
    keep_within(blocks.known[i], scales, result, kBlockSide * blocks.coded[i].x, kBlockSide * blocks.coded[i].y);
  }
  return result;
}

}  // namespace mvd::wynerziv
