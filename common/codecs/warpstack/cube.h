// SPDX-License-Identifier: LGPL-2.1-or-later
// The quantised coefficients of one 8x8xk block of the 3D-DCT.
//
// The syntax is akin to that of hybrid/residual.h, but each is fixed by its own format.
#pragma once

#include <span>

#include "common/codecs/warpstack/levels.h"

namespace mvd::warpstack {

inline constexpr int kCellArea = kCell * kCell;
/// The 8x8 values of one frequency along the view axis, row by row.
using Slice = std::array<int32_t, kCellArea>;

/// Steps that grow with the highest of a coefficient's three frequencies.
class QuantisationMatrix {
 public:
  /// With this, the steps are those of Zamarin, Milani, Zanuttigh and Cortelazzo; with 0 they are all alike.
  static constexpr int kFullSlope = 16;

  QuantisationMatrix(int step, int slope);
  int step(int x, int y, int slice) const { return steps_[std::min(std::max({x, y, slice}), kCell - 1)]; }

 private:
  std::array<int, kCell> steps_{};
};

struct CubeContexts {
  static constexpr int kCrowds = 6;

  /// By how many of the two neighbouring blocks have that slice.
  std::array<std::array<Context, 3>, 4> more_slices;
  /// By whether there are several slices, and by how far the neighbours reach.
  std::array<std::array<std::array<Context, 3>, 12>, 2> more_planes;
  /// For the first slice and the others.
  std::array<std::array<std::array<Context, kCrowds>, 5>, 2> nonzero;
  std::array<std::array<Context, 6>, 2> first_nonzero;
  std::array<std::array<Context, kCrowds>, 3> above_one;
  std::array<Context, kCrowds> above_two;
  MagnitudeContexts rest;
};

/// How far a cube's values reach: its number of slices, and of diagonal planes x + y + slice.
struct Reach {
  int slices = 0;
  int planes = 0;
};

struct Cube {
  /// Only the first `reach.slices` count.
  std::vector<Slice> slices;
  Reach reach;
};

/// Of the blocks to the left and above.
using NeighbourReaches = std::array<Reach, 2>;

/// Scans plane by plane, from the highest. For BinaryEncoder, BinaryDecoder and CostEstimator; any bytes decode.
template <class Coder>
void code_cube(Coder& coder, CubeContexts& contexts, const NeighbourReaches& around, Cube& cube);

/// Quantises as many slices as `coefficients` has, by error plus bits. Returns that cost, less the error of sending
/// nothing.
double quantise_cube(std::span<const Slice> coefficients, const QuantisationMatrix& matrix, double lambda,
                     CubeContexts& contexts, const NeighbourReaches& around, Cube& cube);

}  // namespace mvd::warpstack
