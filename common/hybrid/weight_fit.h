// SPDX-License-Identifier: LGPL-2.1-or-later
// Least-squares weights for the filters in the loop.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace mvd::hybrid {

/// Sums of products of a filter's terms, with the error as one more.
template <size_t Terms>
using Products = std::array<std::array<double, Terms + 1>, Terms>;

struct WeightLimits {
  /// The whole number that stands for a weight of 1.
  double one = 1;
  double heaviest = 1;
  /// A weight that saves less error than this is 0.
  double least_saving = 0;
};

/// Finds the weights one at a time, first as real numbers and then whole, and returns the error that they save.
template <size_t Terms>
double fit_weights(const Products<Terms>& sums, const WeightLimits& limits, std::array<int, Terms>& whole) {
  constexpr int kRounds = 40;
  constexpr int kWholeRounds = 4;
  std::array<double, Terms> weights{};
  for (int round = 0; round < kRounds + kWholeRounds; ++round) {
    for (size_t a = 0; a < Terms; ++a) {
      double left = sums[a][Terms];
      for (size_t b = 0; b < Terms; ++b) left -= b == a ? 0 : sums[a][b] * weights[b];
      weights[a] = std::clamp(left / (sums[a][a] + 1), -limits.heaviest, limits.heaviest);
      if (round >= kRounds / 2 && left * weights[a] < limits.least_saving) weights[a] = 0;
      whole[a] = static_cast<int>(std::lround(weights[a] * limits.one));
      if (round >= kRounds) weights[a] = whole[a] / limits.one;
    }
  }
  double saved = 0;
  for (size_t a = 0; a < Terms; ++a) {
    saved += 2 * weights[a] * sums[a][Terms];
    for (size_t b = 0; b < Terms; ++b) saved -= weights[a] * weights[b] * sums[a][b];
  }
  return saved;
}

}  // namespace mvd::hybrid
