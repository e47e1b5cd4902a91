// SPDX-License-Identifier: LGPL-2.1-or-later
// All that is coded for one block of depth, and the contexts that it is coded with.
#pragma once

#include "common/hybrid/depth/surroundings.h"
#include "common/hybrid/depth/wedgelet.h"
#include "common/hybrid/intra.h"
#include "common/hybrid/quadtree.h"
#include "common/hybrid/residual.h"
#include "common/hybrid/vector_syntax.h"

namespace mvd::hybrid {

/// In the order in which the stream offers them.
enum class DepthMode : uint8_t {
  Skip,
  Inter,
  Edge,
  Smooth,  // one region
  Intra,
  ContinuedWedgelet,
  Wedgelet,
  Inherited,  // the texture's partitions and motion
  TextureContour,
  TextureWedgelet,
  Bitplanes,
};
inline constexpr int kDepthModes = 11;

/// How a region's samples are predicted.
enum class Surface : uint8_t { Flat, Sloped, Spread, Moved };

/// What an edge block takes from the edge block to its left or above it: nothing, its constants, or its constants and
/// its template.
enum class EdgeVariant : uint8_t { Intra, InterCv, InterFull };

inline constexpr int kMaxDepthReferences = 3;
inline constexpr int kDepthMerges = 3;
inline constexpr int kMaxBitplanes = 4;

struct DepthMotion {
  Vector vector;
  int16_t offset = 0;
  uint8_t reference = 0;

  bool operator==(const DepthMotion&) const = default;
};

/// A mask that cuts a region in two. Its 1s become the next region.
struct Cut {
  int region = 0;
  /// Of the block's thresholds, the one that labels the samples around it and in the reference; or -1 for none.
  int threshold = -1;
};

struct DepthLeaf {
  Block block;
  DepthMode mode = DepthMode::Smooth;
  /// An edge or bit-plane block has motion, and the block that it points to guides the masks.
  bool guided = false;
  /// Of the neighbours' motions, or -1 for one that is coded.
  int merge = 0;
  DepthMotion motion;
  int intra_mode = kPlanar;
  Surface surface = Surface::Flat;

  EdgeVariant variant = EdgeVariant::Intra;
  bool from_above = false;
  int adaptive_template = 0;
  int cut_count = 0;
  std::array<Cut, kMaxRegions - 1> cuts;
  Wedgelet wedgelet;
  /// Bit planes number the levels lowest + n * spacing; both count quarter steps, the first from the corner sample.
  int planes = 0;
  int lowest = 0;
  int spacing = 1;
  /// Row by row: each sample's region, or its number for bit planes.
  std::vector<uint8_t> labels;

  Corrections corrections;
  Residual residual;

  bool has_motion() const { return guided || mode == DepthMode::Skip || mode == DepthMode::Inter; }
  PlaneView<uint8_t> label_view() { return {labels.data(), block.size(), block.side}; }
};

struct DepthCell {
  DepthMotion motion;
  /// Of an edge block's first two regions.
  std::array<Level, 2> constants{};
  uint8_t side = kMaxBlockSide;
  DepthMode mode = DepthMode::Smooth;
  bool has_motion = false;
  uint8_t intra_mode = kPlanar;
  uint8_t adaptive_template = 0;
};

struct DepthContexts {
  template <class T>
  using BySize = std::array<T, kBlockSizes>;
  /// Moved, one region, or several.
  template <class T>
  using ByFamily = std::array<T, 3>;

  SplitContexts split;
  BySize<std::array<Context, 3>> skip;
  /// By whether there are references, whether an edge meets the border, and size.
  std::array<std::array<std::array<std::array<Context, kDepthModes>, 3>, 2>, 2> mode;
  Context guided;
  std::array<Context, 2> merged;
  std::array<Context, kDepthMerges - 1> merge;
  std::array<Context, kMaxDepthReferences - 1> reference;
  VectorContexts vector;
  IntraContexts intra;
  std::array<std::array<Context, 3>, 3> surface;
  std::array<Context, 2> variant;
  std::array<Context, MaskWindow::kTemplates - 1> adaptive_template;
  std::array<Context, 3> second_cut;
  std::array<std::array<Context, 4>, 2> threshold;
  MagnitudeContexts turn;
  std::array<Context, kMaxBitplanes - 1> planes;
  std::array<Context, 2> plane_kind;
  MagnitudeContexts lowest;
  MagnitudeContexts spacing;
  /// By family, then for regions that touch no decoded sample.
  std::array<MagnitudeContexts, 4> level;
  ByFamily<std::array<Context, 3>> has_slopes;
  MagnitudeContexts slope;
  ByFamily<BySize<Context>> has_residual;
  ByFamily<Context> basis;
  ResidualContexts residual;
};

/// All that a slice learns, and hands on to the same slice of the next picture.
struct DepthModels {
  DepthContexts contexts;
  MaskModel shapes;
};

}  // namespace mvd::hybrid
