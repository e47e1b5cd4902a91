// SPDX-License-Identifier: LGPL-2.1-or-later
// The properties that place a camera.
#pragma once

#include <gst/video/video.h>

#include "common/geometry/viewpoint_options.h"
#include "gst/properties.h"

namespace mvd::gst {

inline constexpr const char* kCalibrationBlurb =
    "A camera file from OpenCV, ROS, Kalibr, COLMAP, a device or a dataset; or several, with commas between";

/// For cameras that change by frame. It follows the stream time, so that it survives seeks and containers that
/// start late; `counted` serves where that fails.
inline int64_t frame_number(GstClockTime time, const GstVideoInfo& info, int64_t counted) {
  if (!GST_CLOCK_TIME_IS_VALID(time) || info.fps_n <= 0) return counted;
  return static_cast<int64_t>(gst_util_uint64_scale_round(time, info.fps_n, info.fps_d * GST_SECOND));
}

inline void add_viewpoint_properties(Properties& properties) {
  for (const Option& option : viewpoint_options()) properties.member<Viewpoint>(option, Changes::Smoothly);
}

}  // namespace mvd::gst
