// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/block_choice.h"

#include <cmath>

#include "common/codecs/wynerziv/kernels.h"

namespace mvd::wynerziv {
namespace {

// Costs are squared errors, in squared steps; and a bit is worth this much of them.
constexpr float kBitCost = 0.065F;
// What a coded block's mode and DC index come to.
constexpr float kLeastCodedBits = 7;

float bits_of_ac(float size) {
  return 0.8F + 2.5F * std::min(size, 1.F) + 0.25F * std::min(size, 8.F);
}

// The further bits lean towards the mean of two frames, which has the least of their errors.
float bits_of_copy(BlockMode mode, BlockMode left, BlockMode above) {
  constexpr std::array<float, kCopyModes> kFurtherBits = {0, 0.5F, 0.5F, 3, 3};
  const float bits = mode == left ? (mode == above ? 0 : 1.6F) : mode == above ? 2 : 6;
  return bits + kFurtherBits[static_cast<size_t>(mode)];
}

int squared_error(const Block<int16_t>& a, const Block<int16_t>& b) {
  int sum = 0;
  for (int i = 0; i < kBands; ++i) {
    const auto difference = static_cast<int16_t>(a[i] - b[i]);
    sum += difference * difference;
  }
  return sum;
}

struct Quantised {
  Block<int16_t> indices;
  int waves;
  float cost;
};

// Waves are left off the end while that saves more than it loses.
Quantised quantise(const Block<int16_t>& samples, const Block<float>& scales) {
  const Block<int16_t> coefficients = transform(samples);
  Quantised result{};
  Block<float> kept;
  Block<float> dropped;
  for (int band = 0; band < kBands; ++band) {
    const float steps = static_cast<float>(coefficients[band]) * scales[band];
    const float size = std::abs(steps);
    const auto index = static_cast<float>(static_cast<int>(size + kAcRounding));
    result.indices[band] = static_cast<int16_t>(static_cast<int>(std::copysign(index, steps)));
    kept[band] = (size - index) * (size - index) + kBitCost * bits_of_ac(index);
    dropped[band] = size * size;
  }
  const float dc = static_cast<float>(coefficients[0]) * scales[0];
  result.indices[0] = static_cast<int16_t>(static_cast<int>(2 * dc + 1) / 2);
  const float dc_error = dc - static_cast<float>(result.indices[0]);
  float cost = dc_error * dc_error + kBitCost * kLeastCodedBits;
  for (int band = 1; band < kBands; ++band) cost += dropped[band];
  result.waves = 1;
  result.cost = cost;
  for (int wave = 1; wave < kWaves; ++wave) {
    for (const int band : bands_of(wave)) cost += kept[band] - dropped[band];
    result.waves = cost < result.cost ? wave + 1 : result.waves;
    result.cost = std::min(cost, result.cost);
  }
  for (int place = kWaveStarts[result.waves]; place < kBands; ++place) result.indices[kBandOrder[place]] = 0;
  return result;
}

class Chooser {
 public:
  Chooser(Size blocks, int step)
      : scales_(steps_per_unit(step)),
        per_squared_step_(1 / static_cast<float>(step * step)),
        own_({kBlockSide * blocks.width, kBlockSide}),
        before_(own_.size()),
        after_(own_.size()),
        expected_(own_.size()),
        row_above_(own_.width()),
        errors_(blocks.width),
        chosen_{BlockModes(blocks)} {}

  void choose_row(const PictureRows& rows, int y) {
    rows.own(kBlockSide * y, own_);
    rows.before(kBlockSide * y, before_);
    rows.after(kBlockSide * y, after_);
    std::copy_n(expected_.row(kBlockSide - 1), own_.width(), row_above_.begin());
    kernels().compare_with_mean(own_.row(0), before_.row(0), after_.row(0), std::ssize(errors_), expected_.row(0),
                                errors_.data());
    const BlockModes& modes = chosen_.modes;
    // No other mode could save the bits that a change of mode takes.
    const auto small = static_cast<int>(2 * kBitCost / per_squared_step_);
    for (int x = 0; x < modes.width(); ++x) {
      const BlockMode above = y > 0 ? modes.at(x, y - 1) : BlockMode::Mean;
      const BlockMode left = x > 0 ? modes.at(x - 1, y) : above;
      if (errors_[x] < small && (left == BlockMode::Mean || above == BlockMode::Mean)) continue;
      modes.at(x, y) = choose_block(x, y, left, above);
    }
  }

  ChosenBlocks take() { return std::move(chosen_); }

 private:
  BlockMode choose_block(int x, int y, BlockMode left, BlockMode above) {
    const int first = kBlockSide * x;
    const Block<int16_t> own = block_at<int16_t>(own_, first, 0);
    std::array<Block<int16_t>, kCopyModes> copies = {block_at<int16_t>(expected_, first, 0),
                                                     block_at<int16_t>(before_, first, 0),
                                                     block_at<int16_t>(after_, first, 0)};
    for (int v = 0; v < kBlockSide; ++v) {
      std::fill_n(&copies[3][kBlockSide * v], kBlockSide, expected_.at(std::max(first - 1, 0), v));
      std::copy_n(&row_above_[first], kBlockSide, &copies[4][kBlockSide * v]);
    }
    float least = INFINITY;
    int best = 0;
    for (int index = 0; index < kCopyModes; ++index) {
      const auto mode = static_cast<BlockMode>(index);
      if ((mode == BlockMode::Left && x == 0) || (mode == BlockMode::Above && y == 0)) continue;
      // What a block repeats is worse at the decoder than here.
      constexpr float kRepeatPenalty = 1.2F;
      const float error = static_cast<float>(squared_error(own, copies[index])) * per_squared_step_;
      const float cost =
          error * (mode >= BlockMode::Left ? kRepeatPenalty : 1) + kBitCost * bits_of_copy(mode, left, above);
      best = cost < least ? index : best;
      least = std::min(cost, least);
    }
    if (least > kBitCost * kLeastCodedBits) {
      const Quantised coded = quantise(own, scales_);
      if (coded.cost < least) {
        chosen_.indices.push_back(coded.indices);
        chosen_.guesses.push_back(copies[0]);
        Block<int16_t> seen = own;
        if (coded.waves == 1)
          seen.fill(static_cast<int16_t>(static_cast<float>(coded.indices[0]) / (kBands * scales_[0])));
        put_block(seen, expected_, first, 0);
        return coded_with(coded.waves);
      }
    }
    put_block(copies[best], expected_, first, 0);
    return static_cast<BlockMode>(best);
  }

  const Block<float> scales_;
  const float per_squared_step_;
  // A row of blocks, so that the levels never leave the cache.
  const Levels own_;
  const Levels before_;
  const Levels after_;
  // About what the decoder will have, so that a run of repeated blocks does not drift.
  const Levels expected_;
  std::vector<int16_t> row_above_;
  std::vector<int> errors_;
  ChosenBlocks chosen_;
};

}  // namespace

ChosenBlocks choose_blocks(Size blocks, const PictureRows& rows, int step) {
  Chooser chooser(blocks, step);
  for (int y = 0; y < blocks.height; ++y) chooser.choose_row(rows, y);
  return chooser.take();
}

}  // namespace mvd::wynerziv
