// SPDX-License-Identifier: LGPL-2.1-or-later
// The syntax and the reconstruction of depth blocks: what the encoder and the decoder share.
#pragma once

#include "common/base/motion_field.h"
#include "common/hybrid/depth/leaf.h"
#include "common/hybrid/depth/tools.h"

namespace mvd::hybrid {

/// What both ends know of a picture before its blocks.
struct DepthScene {
  /// It is being reconstructed.
  Picture picture;
  std::vector<Picture> references;
  /// In whole trees: 1 for a reading.
  MaskView wanted;
  /// In whole trees; there if `tools` has kTextureTool.
  PlaneView<const uint8_t> luma;
  /// There if `tools` has kInheritMotionTool.
  MotionField motion;
  unsigned tools = 0;
  int step = 1;
};

/// A block's mask with the margins that its model reads.
class MaskCanvas {
 public:
  PlaneView<uint8_t> mask(int side) { return {&mask_[kOrigin], {side, side}, kStride}; }
  PlaneView<uint8_t> reference(int side) { return {&reference_[kOrigin], {side, side}, kStride}; }
  PlaneView<uint8_t> wanted(int side) { return wanted_.view(side); }

 private:
  static constexpr int kStride = kMaxBlockSide + 4 * MaskWindow::kMargin;
  static constexpr int kOrigin = (kStride + 1) * MaskWindow::kMargin;

  std::array<uint8_t, size_t{kStride} * kStride> mask_{};
  std::array<uint8_t, size_t{kStride} * kStride> reference_{};
  BlockBuffer<uint8_t> wanted_;
};

/// How many blocks were coded in each mode, and in each variant of the edge mode.
struct DepthUsage {
  std::array<uint64_t, kDepthModes> modes{};
  std::array<uint64_t, 3> variants{};
};

class DepthSlice {
 public:
  using Leaf = DepthLeaf;
  static constexpr int kSmallest = kMinSide;

  struct Thresholds {
    std::array<int, 4> levels{};
    int count = 0;
  };

  /// What follows for the block at hand from those before it.
  struct Site {
    Block block;
    Surroundings around;
    Crossings crossings;
    std::array<DepthMotion, kDepthMerges> merges;
    bool has_holes = false;
  };

  DepthSlice(const DepthScene& scene, const Slice& extent, DepthModels& models);

  bool is_empty(const Block& block) const { return readings(block) == 0; }
  void fill_empty(const Block& block);
  Context& split_flag(const Block& block) { return split_context(models_.contexts.split, cells_, block); }
  /// Writes or reads a leaf, and reconstructs it.
  template <class Coder>
  void code_leaf(Coder& coder, Leaf& leaf);

  // The steps of code_leaf(), for the encoder's trials. All are about the block that was last entered.
  void enter(const Block& block);
  bool offers(DepthMode mode) const;
  /// All before the masks.
  template <class Coder>
  void code_head(Coder& coder, Leaf& leaf);
  /// Fills the labels of wedgelets and contours, and sets regions().
  void shape(Leaf& leaf);
  void predict(const Leaf& leaf, PlaneView<Level> out);
  /// Corrections and residual; after predict().
  template <class Coder>
  void code_tail(Coder& coder, Leaf& leaf);
  template <class Coder>
  void code_correction(Coder& coder, const Leaf& leaf, int region, Correction& correction);
  template <class Coder>
  void code_masks(Coder& coder, Leaf& leaf);
  /// Notes a leaf whose samples are in the picture.
  void record(const Leaf& leaf);

  Thresholds thresholds(const Leaf& leaf) const;
  /// The window for one of an edge block's cuts, with its margins filled; the mask itself is left to the caller.
  MaskWindow cut_window(Leaf& leaf, int cut);
  Wedgelet continued_wedgelet() const;
  /// The edge block to the left or above, or null.
  const DepthCell* edge_neighbour(bool above) const;
  Vector predicted_vector(int reference) const;
  int neighbouring_intra_mode() const;
  Border border() const { return {scene_.picture, extent_, site_.block, kMaxLevel / 4}; }
  /// The level of bit-plane number 0, and the distance between numbers.
  std::array<int, 2> ladder(const Leaf& leaf) const;
  int corner_level() const;
  int quarter_step() const { return std::max(1, scene_.step / 4); }

  const DepthUsage& usage() const { return usage_; }
  const Site& site() const { return site_; }
  const DepthScene& scene() const { return scene_; }
  DepthModels& models() { return models_; }
  const Regions& regions() const { return regions_; }

 private:
  int readings(const Block& block) const;
  Levels moved(const Leaf& leaf) const {
    return scene_.references[leaf.motion.reference].displaced(leaf.block, leaf.motion.vector);
  }
  template <class Label>
  MaskWindow window_for(const Leaf& leaf, bool guided, Label label);
  template <class Coder>
  void code_mode(Coder& coder, Leaf& leaf);
  template <class Coder>
  void code_motion(Coder& coder, Leaf& leaf);
  template <class Coder>
  void code_edge(Coder& coder, Leaf& leaf);
  template <class Coder>
  void code_bitplanes(Coder& coder, Leaf& leaf);
  void predict_regions(const Leaf& leaf, PlaneView<Level> out);
  void move_regions(const Leaf& leaf, PlaneView<Level> out);
  void inherit_motion(PlaneView<Level> out) const;

  const DepthScene& scene_;
  Slice extent_;
  DepthModels& models_;
  CellGrid<DepthCell> cells_;
  // The readings above and to the left of each corner of a cell.
  Plane<int32_t> reading_sums_;
  Site site_;
  Regions regions_;
  std::array<bool, kMaxRegions> touching_{};
  MaskCanvas canvas_;
  DepthUsage usage_;
};

}  // namespace mvd::hybrid
