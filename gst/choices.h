// SPDX-License-Identifier: LGPL-2.1-or-later
// The enumerations that several elements share.
#pragma once

#include "common/base/depth_format.h"
#include "common/base/options.h"

namespace mvd::gst {

inline Choices depth_kinds() {
  return {"DepthFormat",
          {{DepthKind::Metric, "metric", "Distance; 0 is no reading"},
           {DepthKind::Inverse, "inverse", "1/z, from z-far at 0 to z-near at full scale"},
           {DepthKind::Disparity, "disparity", "Shift between neighbouring views; 0 is no reading"},
           {DepthKind::KinectRaw, "kinect-raw", "The Kinect's 11-bit reading; 2047 is no reading"}}};
}

}  // namespace mvd::gst
