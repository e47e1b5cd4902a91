// SPDX-License-Identifier: LGPL-2.1-or-later
// What the decoder believes of a wave's coefficients, as the odds of each bit of its planes.
//
// Four distributions each have an opinion: narrow peaks at the candidates, one wide peak at their mean, what the
// block's own earlier waves suggest, and what is known of the blocks around. Their widths, in steps, were fitted to
// sensors' depth. Their log odds are mixed with weights that are learnt from the decoded planes.
#pragma once

#include "common/codecs/wynerziv/candidates.h"

namespace mvd::wynerziv {

/// The mixing weights, by kind of bit. They are kept from picture to picture.
class Trust {
 public:
  static constexpr int kKinds = 7;
  /// The four log odds, and a constant.
  using Opinions = std::array<float, 5>;

  Trust();
  float chance_of_zero(int kind, const Opinions& opinions) const;
  void learn(int kind, const Opinions& opinions, bool bit);

 private:
  std::array<Opinions, kKinds> weights_{};
};

class WaveModel {
 public:
  /// `known` is by block. The references outlive it.
  WaveModel(const Candidates& candidates, const std::vector<CodedBlock>& blocks,
            const std::vector<Block<Interval>>& known, const std::vector<Coefficient>& coefficients, Trust& trust,
            const Workers& workers)
      : candidates_(candidates),
        blocks_(blocks),
        known_(known),
        coefficients_(coefficients),
        trust_(trust),
        workers_(workers) {}

  /// Of the next plane.
  std::vector<float> odds(const OpenIndices& indices);
  /// Takes that plane's bits.
  void learn(ByteSpan bits);

 private:
  struct Question {
    Trust::Opinions opinions;
    int kind;
  };

  float neighbours_opinion(Coefficient coefficient, const std::array<float, 3>& places) const;
  Question question(Coefficient coefficient, IndexRange range, int wave) const;

  const Candidates& candidates_;
  const std::vector<CodedBlock>& blocks_;
  const std::vector<Block<Interval>>& known_;
  const std::vector<Coefficient>& coefficients_;
  Trust& trust_;
  const Workers& workers_;
  std::vector<Question> questions_;
};

/// The odds of the next plane by one narrow peak at the coefficients of `still`, with nothing learnt.
std::vector<float> still_odds(const Levels& still, const std::vector<CodedBlock>& blocks,
                              const std::vector<Coefficient>& coefficients, const OpenIndices& indices, int step);

/// The expected coefficients of a block, in steps.
Block<float> expected_block(const Candidates& candidates, size_t block, const Block<Interval>& known);

}  // namespace mvd::wynerziv
