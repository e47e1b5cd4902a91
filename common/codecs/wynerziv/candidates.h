// SPDX-License-Identifier: LGPL-2.1-or-later
// Side information that improves as a picture is decoded.
//
// Motion is a pixel or two out at just the edges that cost the most. So every moved frame, and the best of them shifted
// a little each way, is a candidate for each coded block, and counts for as much as it agrees with what has been
// decoded there and in the blocks around.
#pragma once

#include "common/base/speed_preset.h"
#include "common/base/workers.h"
#include "common/codecs/wynerziv/block_map.h"
#include "common/codecs/wynerziv/kernels.h"

namespace mvd::wynerziv {

/// The frames around a picture, padded to whole blocks.
struct FramePair {
  Levels before;
  Levels after;
  /// The picture that they suggest.
  Levels between;
};

struct Guesses {
  /// As they are.
  FramePair still;
  /// By each method of side information, the best first.
  std::vector<FramePair> moved;
  /// Or else the first is taken as it is, as in the papers.
  bool refined = false;
  /// The picture is made of smooth surfaces with sharp edges between them.
  bool is_depth = false;
};

/// A coefficient lies from `low` to `high` steps.
struct Interval {
  float low = 0;
  float high = 0;
};

class Candidates {
 public:
  /// The blocks and the workers outlive it.
  Candidates(const Guesses& guesses, const std::vector<CodedBlock>& blocks, int step, SpeedPreset preset,
             const Workers& workers);

  /// What the candidates say of a coefficient, in steps.
  Mixture mixture(size_t block, int band) const {
    return {&coefficients_[(block * kBands + band) * count_], &weights_[block * count_], count_, scales_[band]};
  }
  /// How far the best method's two frames are apart in a block, in steps.
  float doubt(size_t block) const { return doubts_[block]; }
  /// How far the candidates miss what is known of a block, as they are weighed, in steps.
  float miss(size_t block) const { return misses_[block]; }

  /// Learns from what is `known` of a wave, by block. Waves come in turn, and the last call for each is `final`. Wave
  /// -1 stands for those that each block does not have.
  void weigh(const std::vector<Block<Interval>>& known, int wave, bool final);

 private:
  const std::vector<CodedBlock>& blocks_;
  const Workers& workers_;
  const Block<float> scales_;
  int count_ = 0;
  std::vector<float> priors_;
  // By block, band and candidate.
  std::vector<int16_t> coefficients_;
  // By block and candidate: summed squares of how far it lies outside the intervals, in the finished waves and in all.
  std::vector<float> settled_misfits_;
  std::vector<float> misfits_;
  std::vector<float> weights_;
  std::vector<float> doubts_;
  std::vector<float> misses_;
};

}  // namespace mvd::wynerziv
