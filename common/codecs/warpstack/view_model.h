// SPDX-License-Identifier: LGPL-2.1-or-later
// The blocks that finish a view: they fill its holes, and correct its warped picture where that pays.
#pragma once

#include "common/codecs/warpstack/levels.h"
#include "common/codecs/warpstack/stack.h"
#include "common/hybrid/texture/colour_picture.h"

namespace mvd::warpstack {

using hybrid::block_in;
using hybrid::Vector;

inline constexpr int kLargestBlock = hybrid::kMaxBlockSide;
/// Vectors are in quarters of a luma pixel.
inline constexpr int kVectorUnit = 4;
inline constexpr int kLongestVector = 8191;

/// Where a block's prediction comes from. The numbers are part of the stream format.
enum class Origin : uint8_t {
  Warped,         // the mean of the next two, or the first if there is no neighbour
  FromStack,      // Unstacked::from_stack
  FromNeighbour,  // Unstacked::from_neighbour
  Intra,
  Unwarped,  // the outward neighbour as it is; for an outermost view, the reference
  Previous,  // this view in the frame before
};
inline constexpr int kOrigins = 6;

struct Prediction {
  Origin origin = Origin::Warped;
  uint8_t intra_mode = 0;
  Vector vector;

  bool operator==(const Prediction&) const = default;
};

/// Where a block lies.
using Square = hybrid::Block;

struct Block {
  Square square;
  Prediction prediction;
  std::array<hybrid::Residual, 3> residuals;

  bool has_residual() const { return !residuals[0].empty() || !residuals[1].empty() || !residuals[2].empty(); }
  /// It leaves the warped picture as it is.
  bool is_plain() const { return prediction == Prediction{} && !has_residual(); }
};

/// What later blocks know of a cell.
struct Cell {
  Prediction prediction;
  uint8_t side = kLargestBlock;
  bool plain = true;
  bool has_residual = false;
};

struct ViewReferences {
  Unstacked unstacked;
  Texture unwarped;
  /// From this view to the unwarped picture.
  Projection to_unwarped;
  /// Empty on key frames.
  Texture previous;
  /// How many views away the reference is.
  int distance;
};

/// A view as far as it is decoded. Where no block has come yet, it is the warped picture.
class ViewModel {
 public:
  /// No holes; shared ones only; some that are unseen; mostly those.
  static constexpr int kHoleClasses = 4;

  ViewModel(const ViewReferences& references, int step);

  Size size() const { return planes_[0].size(); }
  int step() const { return step_; }
  const PlaneView<Level>& plane(int index) const { return planes_[index]; }
  bool offers(Origin origin) const;
  bool contains(const Square& square) const {
    return square.x + square.side <= size().width && square.y + square.side <= size().height;
  }
  int hole_class(const Square& square) const;
  const Cell& left_of(const Square& square) const { return square.x > 0 ? cell_at(square.x - 1, square.y) : kOutside; }
  const Cell& above(const Square& square) const { return square.y > 0 ? cell_at(square.x, square.y - 1) : kOutside; }
  /// What a block's vector is coded against.
  Vector expected_vector(const Square& square, Origin origin) const;

  /// `square` is in luma pixels.
  void predict(const Square& square, const Prediction& prediction, int plane, const PlaneView<Level>& out) const;
  /// For the blocks that follow. The caller puts the samples in place.
  void note(const Block& block);
  /// Predicts the block, adds its residuals and notes it.
  void reconstruct(const Block& block);
  /// By cell: 1 where there is a luma residual or an intra block.
  Plane<uint8_t> coded_cells() const;
  Texture picture() const;

 private:
  struct Holes {
    uint8_t shared = 0;
    uint8_t unseen = 0;
  };
  static constexpr Cell kOutside{};

  const Cell& cell_at(int x, int y) const { return cells_.at(x / kCell, y / kCell); }
  void predict_warped(int x, int y, Vector vector, int plane, const PlaneView<Level>& out) const;

  const ViewReferences& references_;
  int step_;
  std::array<Plane<Level>, 3> planes_;
  Plane<Cell> cells_;
  Plane<Holes> holes_;
};

}  // namespace mvd::warpstack
