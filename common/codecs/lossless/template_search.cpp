// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/template_search.h"

#include <cmath>

namespace mvd::lossless {
namespace {

// What it costs to name a lane.
constexpr double kBitsPerLane = 6;

// The length of the Krichevsky-Trofimov code, which depends on the counts alone.
class CodeLength {
 public:
  explicit CodeLength(size_t most) : of_one_kind_(most + 1), of_both_(most + 1) {
    for (size_t seen = 0; seen < most; ++seen) {
      of_one_kind_[seen + 1] = of_one_kind_[seen] + std::log2(static_cast<double>(seen) + 0.5);
      of_both_[seen + 1] = of_both_[seen] + std::log2(static_cast<double>(seen) + 1);
    }
  }

  double operator()(const std::vector<std::array<int, 2>>& counts) const {
    double bits = 0;
    for (const auto& [zeros, ones] : counts) bits += of_both_[zeros + ones] - of_one_kind_[zeros] - of_one_kind_[ones];
    return bits;
  }

 private:
  std::vector<double> of_one_kind_;
  std::vector<double> of_both_;
};

}  // namespace

std::vector<int> choose_template(std::span<const Evidence> bits) {
  const CodeLength length_of(bits.size());
  // Each bit's context under the template so far; those that occur are numbered from 0.
  std::vector<int> contexts(bits.size());
  int context_count = 1;
  const auto refined = [&](size_t i, int lane) {
    return 3 * contexts[i] + static_cast<int>((bits[i].ones >> lane & 1) + 2 * (bits[i].zeros >> lane & 1));
  };

  std::vector<int> lanes;
  std::vector<std::array<int, 2>> counts;
  auto shortest = static_cast<double>(bits.size());
  while (lanes.size() < kLongestTemplate) {
    int best = -1;
    shortest -= kBitsPerLane;
    for (int lane = 0; lane < kLanes; ++lane) {
      counts.assign(size_t{3} * context_count, {});
      for (size_t i = 0; i < bits.size(); ++i) ++counts[refined(i, lane)][bits[i].bit];
      if (const double length = length_of(counts); length < shortest) {
        shortest = length;
        best = lane;
      }
    }
    if (best < 0) break;
    lanes.push_back(best);
    std::vector<int> numbers(size_t{3} * context_count, -1);
    context_count = 0;
    for (size_t i = 0; i < bits.size(); ++i) {
      int& number = numbers[refined(i, best)];
      if (number < 0) number = context_count++;
      contexts[i] = number;
    }
  }
  return lanes;
}

}  // namespace mvd::lossless
