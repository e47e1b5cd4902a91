// SPDX-License-Identifier: LGPL-2.1-or-later
// The encoder's choice of each depth block's mode, by distortion plus rate.
#pragma once

#include "common/base/speed_preset.h"
#include "common/hybrid/depth/slice.h"
#include "common/hybrid/depth/target.h"

namespace mvd::hybrid {

class DepthSearch {
 public:
  using Leaf = DepthLeaf;

  struct Choice {
    Leaf leaf;
    double cost = 0;
    double distortion = 0;
    /// Of the masks alone.
    int64_t mask_cost = 0;
    BlockBuffer<Level> samples;
  };

  /// `hurried` is for the predicted maps of `fast` video, and leaves out the trials that seldom win there.
  DepthSearch(DepthSlice& slice, Target& target, double lambda, SpeedPreset preset, bool hurried);

  // For search_tree().
  DepthSlice& slice() { return slice_; }
  void start_tree(const Block& tree) {
    tree_ = tree;
    summed_ = false;
  }
  Choice& best_leaf(const Block& block);
  bool worth_splitting(const Choice& whole) const;
  void adopt(Choice& choice);
  double price(int64_t cost) const { return lambda_ * static_cast<double>(cost) / kCostPerBit; }

 private:
  /// A leaf with no more than its head and masks. Its cost with the best corrections, but no residual, is returned.
  double try_leaf(Leaf& leaf, int64_t mask_cost = 0);
  void try_surfaces(Leaf& leaf, int64_t mask_cost = 0);
  void try_residuals();
  void fit_corrections(Leaf& leaf, Levels prediction);
  /// Of source - prediction in one region; without labels, in the whole block.
  Moments moments_of(MaskView labels, int region, Levels prediction) const;
  bool settled(double bits) const { return best().cost < bits * lambda_; }
  /// The same, by one of two limits.
  bool settled(double bits, double hurried_bits) const { return settled(hurried_ ? hurried_bits : bits); }
  /// Whether the block will surely be split, so that no more time should go into it.
  bool hopeless() const;
  void sum_tree();
  void try_motion();
  void try_intra();
  void try_wedgelets();
  void try_bitplanes();
  void try_edges();
  void try_edge_variants(const Leaf& edge, int64_t mask_cost);
  /// Cuts a region of `leaf` in two, starting from `threshold`. Gives the cost of the mask, unless nothing is cut.
  std::optional<int64_t> add_cut(Leaf& leaf, int region, std::optional<int> threshold);
  std::optional<int> two_means(const Leaf& leaf, int region) const;
  bool choose_threshold(Leaf& leaf, int index, MaskView mask, MaskView within);

  const Block& block() const { return slice_.site().block; }
  Levels source() const { return block().of(target_.source); }
  PlaneView<const uint8_t> weights() const { return block().of(target_.weights); }
  Choice& best() { return *ranked_[0]; }
  const Choice& best() const { return *ranked_[0]; }

  DepthSlice& slice_;
  Target& target_;
  double lambda_;
  SpeedPreset preset_;
  bool hurried_;
  int step_;
  // Running sums along the rows of the tree: weights, and weights times the source.
  std::array<Plane<int32_t>, 2> sums_;
  Block tree_;
  bool summed_ = false;
  // The best few of the block at hand, each of another mode, then room for a trial.
  static constexpr size_t kFinalists = 3;
  std::array<Choice, kFinalists + 1> trials_;
  std::array<Choice*, kFinalists + 1> ranked_{};
  std::array<Choice, kBlockSizes> winners_;
  // By size: the motion found for the last block, which is a start for those inside it.
  std::array<Leaf, kBlockSizes + 1> moved_;
};

}  // namespace mvd::hybrid
