// SPDX-License-Identifier: LGPL-2.1-or-later
// Codes a sample's distance from the prediction with a context network.
#pragma once

#include "common/codecs/lossless/distance_code.h"
#include "common/codecs/lossless/linear_predictor.h"

namespace mvd::lossless {

/// What is known of a sample once its surface is.
struct Forecast {
  Expectation expected;
  const Errors& errors;
  int32_t spread;
  LaneMask holes;
  LaneMask on_surface;
};

class ResidualModel {
 public:
  ResidualModel();

  /// Gives the rank.
  template <class Coder>
  int32_t code(Coder& coder, const Window& window, const Place& place, const Forecast& forecast,
               Candidates& candidates);

 private:
  /// `gain` scales and mirrors a distance to a feature.
  void set_features(const Window& window, const Place& place, const Forecast& forecast, int32_t gain);
  /// Gives the mixer's selections.
  std::array<int, 2> set_contexts(const Window& window, const Place& place, const Forecast& forecast, int32_t gain);

  const WindowKernels* kernels_ = &window_kernels();
  ContextNetwork network_;
  DistanceCode distances_;
};

}  // namespace mvd::lossless
