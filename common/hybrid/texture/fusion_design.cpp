// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/texture/fusion.h"
#include "common/hybrid/weight_fit.h"

namespace mvd::hybrid {
namespace {

constexpr int kLanes = 16;

// `count` is a multiple of kLanes.
double sum_of_products(const float* a, const float* b, int count) {
  std::array<float, kLanes> lanes{};
  for (int x = 0; x < count; x += kLanes) {
    for (int i = 0; i < kLanes; ++i) lanes[i] += a[x + i] * b[x + i];
  }
  double total = 0;
  for (const float lane : lanes) total += lane;
  return total;
}

}  // namespace

Fusion::Weights Fusion::design(Levels goal, double lambda) const {
  // What a weight takes, beyond what a 0 would.
  constexpr double kWeightBits = 5;
  const Plane<float> rows({divide_up(luma_.width(), kLanes) * kLanes, kMostTerms + 1}, 0);
  float* error = rows.row(kMostTerms);
  Products<kMostTerms> sums{};
  for (int y = 0; y < luma_.height(); ++y) {
    write_terms(y, rows);
    for (int x = 0; x < luma_.width(); ++x) error[x] = static_cast<float>(goal.at(x, y) - luma_.at(x, y));
    for (int a = 0; a < terms(); ++a) {
      for (int b = 0; b <= a; ++b) sums[b][a] = sums[a][b] += sum_of_products(rows.row(a), rows.row(b), rows.width());
      sums[a][kMostTerms] += sum_of_products(rows.row(a), error, rows.width());
    }
  }
  Weights weights{};
  fit_weights(sums, {kWholeWeight, double{kHeaviest} / kWholeWeight, kWeightBits * lambda}, weights);
  return weights;
}

}  // namespace mvd::hybrid
