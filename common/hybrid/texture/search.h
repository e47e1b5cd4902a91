// SPDX-License-Identifier: LGPL-2.1-or-later
// The encoder's choice of each texture block's mode, by distortion plus rate.
#pragma once

#include "common/hybrid/texture/slice.h"

namespace mvd::hybrid {

class TextureSearch {
 public:
  using Leaf = TextureLeaf;

  struct Choice {
    Leaf leaf;
    double cost = 0;
    std::array<BlockBuffer<Level>, 3> samples;
  };

  TextureSearch(TextureSlice& slice, const ColourPicture& source, double lambda, SpeedPreset preset);

  // For search_tree().
  TextureSlice& slice() { return slice_; }
  void start_tree(const Block& /*tree*/) {}
  Choice& best_leaf(const Block& block);
  bool worth_splitting(const Choice& whole) const;
  void adopt(Choice& choice);
  double price(int64_t cost) const { return lambda_ * static_cast<double>(cost) / kCostPerBit; }

 private:
  /// A leaf with no residual, and its cost in luma alone.
  struct Candidate {
    Leaf leaf;
    double cost = 0;
  };

  double error(int plane, Levels samples) const;
  double sketch(Leaf leaf);
  void sketch_refinements(Leaf leaf);
  /// The vector that best predicts `goal`, whose errors count `1 / dilution`.
  Vector search_vector(Source source, Levels goal, int dilution, Vector start, bool widely);
  void sketch_vectors();
  void sketch_intra();
  void finish(Leaf leaf);

  TextureSlice& slice_;
  const ColourPicture& source_;
  double lambda_;
  SpeedPreset preset_;
  Block block_;
  std::vector<Candidate> candidates_;
  Choice trial_;
  std::array<Choice, kBlockSizes> winners_;
  // By size: the vectors found for the last block, which are starts for those inside it.
  std::array<std::array<Vector, kSources>, kBlockSizes + 1> found_{};
};

}  // namespace mvd::hybrid
