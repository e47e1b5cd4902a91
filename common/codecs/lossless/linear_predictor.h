// SPDX-License-Identifier: LGPL-2.1-or-later
// A linear prediction of a sample from the lanes on its surface, learnt by normalised least mean squares.
#pragma once

#include "common/codecs/lossless/place.h"
#include "common/entropy/context_network.h"

namespace mvd::lossless {

/// How far off the predictions were around a sample, in sixteenths: first the nearest own lanes, and then, in the map
/// before, at the sample's place, to its east and to its south.
inline constexpr int kOwnErrors = 8;
using Errors = std::array<int32_t, kOwnErrors + 3>;

inline Errors errors_at(const Place& place) {
  Errors errors;
  for (int lane = 0; lane < kOwnErrors; ++lane) {
    errors[lane] = place.errors[kOffsets[lane].y * place.error_stride + kOffsets[lane].x];
  }
  errors[kOwnErrors] = place.errors[0];
  errors[kOwnErrors + 1] = place.errors[1];
  errors[kOwnErrors + 2] = place.errors[place.error_stride];
  return errors;
}

class LinearPredictor {
 public:
  LinearPredictor();

  /// In sixteenths of a rank.
  int32_t predict(const Window& window, const Surface& surface, const Errors& errors, int roughness);
  /// `error` is the sample less the prediction.
  void update(int32_t error);

  /// Of the last prediction.
  LaneMask lanes_on_surface() const { return on_surface_; }

 private:
  static constexpr int kInputs = 64;

  const WindowKernels* window_kernels_ = &window_kernels();
  const NetworkKernels* kernels_ = &network_kernels();
  LineVector<int32_t> weights_;
  std::vector<RateSchedule> schedules_;

  alignas(64) std::array<int32_t, kInputs> inputs_{};
  std::array<int, 3> chosen_{};
  WeightSets sets_{};
  uint32_t energy_ = 0;
  LaneMask on_surface_ = 0;
};

}  // namespace mvd::lossless
