// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/candidates.h"

#include <cmath>

namespace mvd::wynerziv {
namespace {

constexpr int kGuessedBlocksPerJob = 256;
constexpr int kFarthestShift = 6;

struct Source {
  const Levels* picture;
  int dx = 0;
  int dy = 0;
  float prior = 1;
};

// A picture with few coded blocks can afford many candidates for each.
int count_for(size_t blocks, SpeedPreset preset) {
  constexpr std::array<size_t, 3> kBudgets = {250'000, 600'000, 1'200'000};
  constexpr size_t kFewest = 2 * kMixtureLanes;
  constexpr size_t kMost = 256;
  const size_t affordable = kBudgets[static_cast<size_t>(preset)] / std::max<size_t>(blocks, 1);
  return static_cast<int>(std::clamp(affordable / kMixtureLanes * kMixtureLanes, kFewest, kMost));
}

std::vector<Source> sources_of(const Guesses& guesses, int count) {
  const FramePair& best = guesses.moved[0];
  if (!guesses.refined) {
    std::vector<Source> sources(kMixtureLanes, {&best.between, 0, 0, 0});
    sources[0].prior = 1;
    return sources;
  }
  std::vector<Source> sources;
  // The prior falls by half at a squared shift of `reach`.
  const auto add = [&](const FramePair& pair, float prior, float reach) {
    for (int dy = -kFarthestShift; dy <= kFarthestShift; ++dy) {
      for (int dx = -kFarthestShift; dx <= kFarthestShift; ++dx) {
        const float nearness = 1 / (1 + static_cast<float>(dx * dx + dy * dy) / reach);
        sources.push_back({&pair.between, dx, dy, prior * nearness * nearness});
        for (const Levels* side : {&pair.before, &pair.after}) sources.push_back({side, dx, dy, prior * nearness});
      }
    }
  };
  // Shifts of the best method are worth more than those of the others.
  add(best, 1, 1);
  for (const FramePair& pair : std::span(guesses.moved).subspan(1)) add(pair, 0.2F, 0.1F);
  add(guesses.still, 0.5F, 0.5F);
  std::ranges::stable_sort(sources, std::greater(), &Source::prior);
  sources.resize(count);
  return sources;
}

// By sample, then source.
void gather(const std::vector<Source>& sources, const CodedBlock& block, int16_t* samples) {
  const auto count = std::ssize(sources);
  for (const Source& source : sources) {
    const Levels& picture = *source.picture;
    const int left = kBlockSide * block.x + source.dx;
    const int top = kBlockSide * block.y + source.dy;
    if (picture.contains(left, top) && picture.contains(left + kBlockSide - 1, top + kBlockSide - 1)) {
      const int16_t* corner = &picture.at(left, top);
#pragma GCC unroll 16
      for (int i = 0; i < kBands; ++i) samples[i * count] = corner[i / kBlockSide * picture.stride() + i % kBlockSide];
    } else {
      for (int i = 0; i < kBands; ++i)
        samples[i * count] = picture.clamped(left + i % kBlockSide, top + i / kBlockSide);
    }
    ++samples;
  }
}

float doubt_in(const FramePair& pair, const CodedBlock& block) {
  const auto before = block_at<int>(pair.before, kBlockSide * block.x, kBlockSide * block.y);
  const auto after = block_at<int>(pair.after, kBlockSide * block.x, kBlockSide * block.y);
  int squares = 0;
  for (int i = 0; i < kBands; ++i) squares += (before[i] - after[i]) * (before[i] - after[i]);
  return std::sqrt(static_cast<float>(squares) / kBands);
}

}  // namespace

Candidates::Candidates(const Guesses& guesses, const std::vector<CodedBlock>& blocks, int step, SpeedPreset preset,
                       const Workers& workers)
    : blocks_(blocks),
      workers_(workers),
      scales_(steps_per_unit(step)),
      doubts_(blocks.size()),
      misses_(blocks.size()) {
  const std::vector<Source> sources = sources_of(guesses, count_for(blocks.size(), preset));
  count_ = static_cast<int>(sources.size());
  for (const Source& source : sources) priors_.push_back(source.prior);
  coefficients_.resize(blocks.size() * kBands * count_);
  misfits_ = settled_misfits_ = weights_ = std::vector<float>(blocks.size() * count_);
  const Kernels& loops = kernels();
  workers.for_bands(static_cast<int>(blocks.size()), kGuessedBlocksPerJob, [&](int first, int end) {
    const int row = kBlockSide * count_;
    std::vector<int16_t> samples(size_t{kBands} * count_);
    std::vector<int16_t> columns(samples.size());
    const auto four = [](int16_t* start, ptrdiff_t pitch) {
      return FourRows{start, start + pitch, start + 2 * pitch, start + 3 * pitch};
    };
    for (size_t block = first; block < static_cast<size_t>(end); ++block) {
      gather(sources, blocks[block], samples.data());
      loops.transform_down(samples.data(), row, row, four(columns.data(), row));
      for (size_t down = 0; down < kBlockSide; ++down) {
        loops.transform_down(&columns[down * row], count_, count_,
                             four(&coefficients_[(block * kBlockSide + down) * row], count_));
      }
      doubts_[block] = doubt_in(guesses.moved[0], blocks[block]) / static_cast<float>(step);
    }
  });
}

void Candidates::weigh(const std::vector<Block<Interval>>& known, int wave, bool final) {
  const Kernels& loops = kernels();
  const auto for_blocks = [&](auto job) {
    workers_.for_bands(static_cast<int>(blocks_.size()), kGuessedBlocksPerJob, [&](int first, int end) {
      for (int block = first; block < end; ++block) job(static_cast<size_t>(block));
    });
  };
  for_blocks([&](size_t block) {
    float* misfits = &misfits_[block * count_];
    float* settled = &settled_misfits_[block * count_];
    std::copy_n(settled, count_, misfits);
    // The map has told of the waves that a block does not have from the start.
    const auto add = [&](int first, int end) {
      for (int place = first; place < end; ++place) {
        const int band = kBandOrder[place];
        loops.add_misfits(mixture(block, band), known[block][band].low, known[block][band].high, misfits);
      }
    };
    if (wave < 0) add(kWaveStarts[blocks_[block].waves], kBands);
    if (wave >= 0 && wave < blocks_[block].waves) add(kWaveStarts[wave], kWaveStarts[wave + 1]);
    if (final) std::copy_n(misfits, count_, settled);
  });
  for_blocks([&](size_t block) {
    const CodedBlock& coded = blocks_[block];
    const float* own = &misfits_[block * count_];
    const auto of = [&](int other) { return other < 0 ? own : &misfits_[static_cast<size_t>(other) * count_]; };
    misses_[block] = std::sqrt(loops.weigh({own, of(coded.left), of(coded.above), of(coded.right), of(coded.below)},
                                           priors_.data(), count_, &weights_[block * count_]));
  });
}

}  // namespace mvd::wynerziv
