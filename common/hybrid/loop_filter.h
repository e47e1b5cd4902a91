// SPDX-License-Identifier: LGPL-2.1-or-later
// A least-squares filter whose taps ignore what lies across an edge.
#pragma once

#include <optional>

#include "common/base/workers.h"
#include "common/hybrid/picture.h"
#include "common/hybrid/residual.h"

namespace mvd::hybrid {

struct LoopFilter {
  static constexpr int kTaps = 10;
  static constexpr int kGateBits = 3;
  static constexpr int kWeightBits = kGatedWeightBits;

  /// Differences count in full up to the quantiser's step times 2^gate / 16, and not at all past twice that.
  int gate = 0;
  /// Each is for a pair of samples on opposite sides.
  std::array<int, kTaps> weights{};
};

template <class Coder>
void code_loop_filter(Coder& coder, std::optional<LoopFilter>& filter) {
  constexpr int kHeaviest = 1 << LoopFilter::kWeightBits;
  if (!coder.code(filter.has_value(), kEvenChance)) return;
  if (!filter) filter.emplace();
  filter->gate = static_cast<int>(code_raw_bits(coder, filter->gate, LoopFilter::kGateBits));
  MagnitudeContexts contexts;
  for (int& weight : filter->weights) weight = std::clamp(code_signed(coder, contexts, weight), -kHeaviest, kHeaviest);
}

struct FilterSearch {
  int first_gate = 0;
  int last_gate = 0;
  /// One row in so many is looked at.
  int row_stride = 1;
  /// The nearest so many get a weight.
  int taps = LoopFilter::kTaps;
};

/// The filter that brings the extended `picture` nearest to `source`, if it pays for its bits. `weights` may be empty.
std::optional<LoopFilter> design_loop_filter(const Picture& picture, Levels source, PlaneView<const uint8_t> weights,
                                             const Quantiser& quantiser, const FilterSearch& search);

/// Both pictures are extended.
Picture apply_loop_filter(const Picture& picture, const LoopFilter& filter, int step, int highest,
                          const Workers& workers);

}  // namespace mvd::hybrid
