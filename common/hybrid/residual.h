// SPDX-License-Identifier: LGPL-2.1-or-later
// What a prediction leaves over in a square block: transformed, quantised by rate and distortion, and coded.
#pragma once

#include <vector>

#include "common/entropy/context.h"
#include "common/hybrid/transform.h"

namespace mvd::hybrid {

struct Residual {
  Basis basis = Basis::Cosine;
  /// In diagonal order from the lowest frequency, up to the last that is not 0. Empty for no residual.
  std::vector<int16_t> values;

  bool empty() const { return values.empty(); }
};

struct ResidualContexts {
  static constexpr int kSizes = 5;
  static constexpr int kZones = 4;
  static constexpr int kCrowds = 6;

  std::array<std::array<Context, 10>, kSizes> length_class;
  std::array<Context, 11> length_half;
  std::array<std::array<std::array<Context, kCrowds>, kZones>, 3> nonzero;
  std::array<std::array<Context, kCrowds + 1>, 3> above_one;
  std::array<Context, kCrowds + 1> above_two;
  std::array<MagnitudeContexts, 2> rest;
};

/// Codes the values of a residual that is not empty; the caller codes whether it is, and its basis. For
/// BinaryEncoder, BinaryDecoder and CostEstimator. Any bytes decode to a valid residual.
template <class Coder>
void code_residual(Coder& coder, ResidualContexts& contexts, int side, Residual& residual);

struct Quantiser {
  /// In levels.
  int step = 1;
  /// The squared error, in levels, that one bit is worth.
  double lambda = 0;
};

/// The residual that is cheapest in error plus bits, which may be none. Only the lowest `frequencies` each way, a
/// multiple of 4, are tried. `contexts` does not change.
Residual quantise_residual(Matrix errors, Basis basis, const Quantiser& quantiser, ResidualContexts& contexts,
                           int frequencies = kMaxFrequencies);
/// The same, of source - prediction. Samples of weight 0 count as predicted well.
Residual quantise_residual(Levels source, Levels prediction, PlaneView<const uint8_t> weights, Basis basis,
                           const Quantiser& quantiser, ResidualContexts& contexts, int frequencies = kMaxFrequencies);

/// Adds the residual to a prediction, and clamps the sums to 0 and `highest`.
void add_residual(const Residual& residual, int step, PlaneView<Level> block, int highest = kMaxLevel);

}  // namespace mvd::hybrid
