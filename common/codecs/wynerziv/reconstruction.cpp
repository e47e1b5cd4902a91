// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/reconstruction.h"

#include <cmath>

#include "common/codecs/wynerziv/wave_model.h"

namespace mvd::wynerziv {
namespace {

// A skipped block is near its still copy. The side information may bring it nearer to the truth, if it is near too.
Block<float> skipped_block(const Levels& still, const std::vector<FramePair>& moved, int left, int top, int step) {
  constexpr float kStillWeight = 0.67F;
  Block<float> block = block_at<float>(still, left, top);
  const float near = static_cast<float>(step * step) / 2;
  Block<float> changes{};
  float weights = kStillWeight * static_cast<float>(moved.size());
  for (const FramePair& pair : moved) {
    const Block<float> guess = block_at<float>(pair.between, left, top);
    float squares = 0;
    for (int i = 0; i < kBands; ++i) squares += (guess[i] - block[i]) * (guess[i] - block[i]);
    const float fit = near / (near + squares);
    const float weight = fit * fit;
    for (int i = 0; i < kBands; ++i) changes[i] += weight * (guess[i] - block[i]);
    weights += weight;
  }
  for (int i = 0; i < kBands; ++i) block[i] += changes[i] / weights;
  return block;
}

}  // namespace

Plane<float> reconstruct(const DecodedBlocks& blocks, const Candidates& candidates, const Guesses& guesses,
                         const Workers& workers) {
  constexpr int kBlocksPerJob = 256;
  const auto levels = Plane<float>::uninitialised(guesses.still.between.size());
  const Block<float> scales = steps_per_unit(blocks.step);
  workers.for_bands(static_cast<int>(blocks.coded.size()), kBlocksPerJob, [&](int first, int end) {
    for (int i = first; i < end; ++i) {
      Block<float> coefficients = expected_block(candidates, i, blocks.known[i]);
      for (int band = 0; band < kBands; ++band) coefficients[band] /= scales[band];
      put_block(inverse_transform(coefficients), levels, kBlockSide * blocks.coded[i].x,
                kBlockSide * blocks.coded[i].y);
    }
  });
  const std::array stills = {&guesses.still.between, &guesses.still.before, &guesses.still.after};
  for (int top = 0; top < levels.height(); top += kBlockSide) {
    for (int left = 0; left < levels.width(); left += kBlockSide) {
      const BlockMode mode = blocks.modes.at(left / kBlockSide, top / kBlockSide);
      if (mode >= BlockMode::Coded) continue;
      Block<float> block{};
      if (mode == BlockMode::Left && left > 0) {
        for (int i = 0; i < kBands; ++i) block[i] = levels.at(left - 1, top + i / kBlockSide);
      } else if (mode == BlockMode::Above && top > 0) {
        for (int i = 0; i < kBands; ++i) block[i] = levels.at(left + i % kBlockSide, top - 1);
      } else {
        block =
            skipped_block(*stills[static_cast<size_t>(mode) % stills.size()], guesses.moved, left, top, blocks.step);
      }
      put_block(block, levels, left, top);
    }
  }
  return levels;
}

}  // namespace mvd::wynerziv
