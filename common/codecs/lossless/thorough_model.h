// SPDX-License-Identifier: LGPL-2.1-or-later
// The best preset's model of a sample: is it a hole, which surface is it on, and where on that surface?
#pragma once

#include "common/codecs/lossless/residual_model.h"
#include "common/codecs/lossless/shape_model.h"

namespace mvd::lossless {

class ThoroughModel {
 public:
  static constexpr LaneMask kLanesRead = nearest(kOwnLanes, kSecondLane - kFirstLane, kLanes - kSecondLane);

  /// Gives the rank, or kAbsent for a hole.
  template <class Coder>
  int32_t code(Coder& coder, const Window& window, const Place& place, Candidates& candidates);

 private:
  using RareBit = AdaptiveBit<1023>;

  template <class Coder>
  bool code_flat(Coder& coder, const Window& window, const Place& place, Candidates& candidates);
  template <class Coder>
  bool code_hole(Coder& coder, const Window& window, LaneMask holes, const Place& place, bool hole);
  template <class Coder>
  Surface code_surface(Coder& coder, const Window& window, LaneMask holes, const Place& place, Candidates& candidates);

  const WindowKernels* kernels_ = &window_kernels();
  std::array<RareBit, 64> flat_;
  std::array<RareBit, 64> lone_hole_;
  ShapeModel holes_;
  ShapeModel surfaces_;
  LinearPredictor predictor_;
  ResidualModel residuals_;
  int32_t last_rank_ = 0;
};

}  // namespace mvd::lossless
