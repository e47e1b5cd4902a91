// SPDX-License-Identifier: LGPL-2.1-or-later
// The syntax and the reconstruction of texture blocks: what the encoder and the decoder share.
#pragma once

#include "common/hybrid/intra.h"
#include "common/hybrid/quadtree.h"
#include "common/hybrid/residual.h"
#include "common/hybrid/texture/view_coder.h"
#include "common/hybrid/vector_syntax.h"

namespace mvd::hybrid {

inline constexpr int kTextureMerges = 7;

struct TextureMotion {
  /// One prediction, or the mean of two; none for an intra block.
  uint8_t count = 0;
  std::array<Source, 2> sources{};
  /// In quarter samples.
  std::array<Vector, 2> vectors{};
  /// Each part of the block moves as the neighbouring view does; `vectors` are those of its middle.
  bool inherited = false;
  /// The prediction is raised by as much as the samples around the block exceed those around its source.
  bool lit = false;
  /// How many halves of the neighbouring view's change over time are added.
  uint8_t residual_halves = 0;

  bool uses(Source source) const { return (count > 0 && sources[0] == source) || (count > 1 && sources[1] == source); }
  bool operator==(const TextureMotion&) const = default;
};

struct TextureLeaf {
  Block block;
  /// Merged, with no residual.
  bool skip = false;
  /// Of the candidates, or -1 for motion that is coded.
  int merge = -1;
  TextureMotion motion;
  int intra_mode = kPlanar;
  std::array<Residual, 3> residuals;
};

struct TextureCell {
  TextureMotion motion;
  uint8_t side = kMaxBlockSide;
  uint8_t intra_mode = kPlanar;
  bool skip = false;
  bool has_residual = false;
};

struct TextureContexts {
  SplitContexts split;
  std::array<std::array<Context, 3>, kBlockSizes> skip;
  std::array<Context, 3> intra;
  Context merged;
  std::array<std::array<Context, kTextureMerges - 1>, 2> merge;
  Context two;
  std::array<std::array<Context, kSources>, 2> source;
  std::array<VectorContexts, kSources - 1> vector;
  std::array<Context, 2> lit;
  std::array<std::array<Context, 2>, 3> residual_halves;
  IntraContexts intra_mode;
  /// By intra, merged or coded motion.
  std::array<std::array<Context, kBlockSizes>, 3> has_luma;
  std::array<std::array<Context, 2>, 3> has_chroma;
  std::array<Context, 2> basis;
  /// Luma and chroma.
  std::array<ResidualContexts, 2> residual;
};

/// How much the border to the left of 8 by 8 samples, and the one above them, is smoothed: from 0 to 2.
using Seam = std::array<uint8_t, 2>;

struct TextureScene {
  const ViewGuides& guides;
  /// It is being reconstructed.
  ColourPicture picture;
  Plane<Seam> seams;
  /// For luma and for chroma.
  std::array<int, 2> steps;
};

/// Softens the steps that quantisation leaves between blocks.
void deblock(const TextureScene& scene, const Workers& workers);

class TextureSlice {
 public:
  using Leaf = TextureLeaf;
  static constexpr int kSmallest = 2 * kMinSide;

  TextureSlice(const TextureScene& scene, const Slice& extent, TextureContexts& contexts);

  bool is_empty(const Block& block) const { return !scene_.picture.planes[0].contains(block.x, block.y); }
  void fill_empty(const Block& block);
  Context& split_flag(const Block& block) { return split_context(contexts_.split, cells_, block); }
  /// Writes or reads a leaf, and reconstructs it.
  template <class Coder>
  void code_leaf(Coder& coder, Leaf& leaf);

  // The steps of code_leaf(), for the encoder's trials. All are about the block that was last entered.
  void enter(const Block& block);
  /// All but the residuals.
  template <class Coder>
  void code_head(Coder& coder, Leaf& leaf);
  template <class Coder>
  void code_plane(Coder& coder, Leaf& leaf, int plane);
  void predict(const Leaf& leaf, int plane, PlaneView<Level> out) const;
  void record(const Leaf& leaf);

  bool has(int source) const { return !scene_.guides.references[source].empty(); }
  bool may_light(const TextureMotion& motion) const;
  bool may_predict_residual(const TextureMotion& motion) const;
  Vector predicted_vector(Source source) const;
  int neighbouring_intra_mode() const;
  Border border(int plane) const { return {scene_.picture.planes[plane], extent_, block_, kWhitest / 2, plane > 0}; }

  int merge_count() const { return merge_count_; }
  const TextureMotion& merge(int index) const { return merges_[index]; }
  const TextureScene& scene() const { return scene_; }
  TextureContexts& contexts() { return contexts_; }
  void count_blocks(std::map<std::string, uint64_t>& blocks) const;

 private:
  template <class Coder>
  void code_motion(Coder& coder, TextureMotion& motion);
  Vector disparity_of(const Block& part) const;
  TextureMotion inherited_motion(const Block& part) const;
  void predict_part(const TextureMotion& motion, const Block& part, int plane, PlaneView<Level> out) const;
  int light_of(Source source, Vector vector, int plane) const;
  void mark_seams(const Leaf& leaf);

  const TextureScene& scene_;
  Slice extent_;
  TextureContexts& contexts_;
  CellGrid<TextureCell> cells_;
  Block block_;
  std::array<const TextureCell*, 5> around_{};
  std::array<TextureMotion, kTextureMerges> merges_;
  int merge_count_ = 0;
  // The last vector into the neighbouring view in the trees so far, and in those before this one.
  Vector latest_disparity_;
  Vector usual_disparity_;
  Block tree_;
  std::array<uint64_t, 5> usage_{};
};

}  // namespace mvd::hybrid
