// SPDX-License-Identifier: LGPL-2.1-or-later
// Stored depth as 1/z, a row at a time, for those who need not keep the whole plane that inverse_depth() gives.
#pragma once

#include <vector>

#include "common/geometry/warp.h"

namespace mvd {

/// It leaves out the step for DepthFormat::world_z.
class InverseDepthRows {
 public:
  InverseDepthRows(const DepthMap& depth, const DepthFormat& format, double focal_baseline, double disparity_offset);

  void read(int y, float* out) const;

 private:
  Plane<const uint16_t> samples_;
  // By stored value; or empty, and then 1/z is the scale over the value.
  std::vector<float> table_;
  float scale_ = 0;
};

}  // namespace mvd
