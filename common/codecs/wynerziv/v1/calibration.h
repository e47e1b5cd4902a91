// SPDX-License-Identifier: LGPL-2.1-or-later
// Learning how far the noise model can be trusted.
#pragma once

#include <array>
#include <vector>

#include "common/base/bytes.h"

namespace mvd::wynerziv::v1 {

/// Corrects the model's odds by how often odds like them have come true.
class Calibration {
 public:
  void correct(std::vector<float>& odds) const;
  void learn(const std::vector<float>& odds, ByteSpan bits);
  void add(const Calibration& other);

 private:
  // By half an octave of odds.
  static constexpr int kBins = 48;
  std::array<float, kBins> expected_errors_{};
  std::array<float, kBins> errors_{};
};

}  // namespace mvd::wynerziv::v1
