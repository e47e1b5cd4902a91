// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/v1/calibration.h"

#include <algorithm>
#include <bit>
#include <cstdlib>

namespace mvd::wynerziv::v1 {
namespace {

// A float's upper bits are its logarithm, nearly.
size_t bin_of(float longer_odds, int bins) {
  constexpr int kHalfOctaveShift = 22;
  const auto above_one = std::bit_cast<uint32_t>(longer_odds) - std::bit_cast<uint32_t>(1.F);
  return std::min<size_t>(above_one >> kHalfOctaveShift, bins - 1);
}

}  // namespace

void Calibration::correct(std::vector<float>& odds) const {
  constexpr float kPriorErrors = 2;
  constexpr int kReach = 3;
  std::array<float, kBins> factors{};
  for (int bin = 0; bin < kBins; ++bin) {
    float errors = kPriorErrors;
    float expected = kPriorErrors;
    for (int near = std::max(0, bin - kReach); near <= std::min(kBins - 1, bin + kReach); ++near) {
      const float weight = 1.F / static_cast<float>(1 << 2 * std::abs(near - bin));
      errors += weight * errors_[near];
      expected += weight * expected_errors_[near];
    }
    factors[bin] = errors / expected;
  }
  for (float& each : odds) {
    const float longer = std::max(each, 1 / each);
    const float error = std::min(0.5F, factors[bin_of(longer, kBins)] / (1 + longer));
    each = each < 1 ? error / (1 - error) : (1 - error) / error;
  }
}

void Calibration::learn(const std::vector<float>& odds, ByteSpan bits) {
  for (size_t i = 0; i < odds.size(); ++i) {
    const float longer = std::max(odds[i], 1 / odds[i]);
    const size_t bin = bin_of(longer, kBins);
    expected_errors_[bin] += 1 / (1 + longer);
    errors_[bin] += static_cast<float>((odds[i] < 1) != (bits[i] != 0));
  }
}

void Calibration::add(const Calibration& other) {
  for (int bin = 0; bin < kBins; ++bin) {
    expected_errors_[bin] += other.expected_errors_[bin];
    errors_[bin] += other.errors_[bin];
  }
}

}  // namespace mvd::wynerziv::v1
