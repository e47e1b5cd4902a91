// The properties that place a camera.
#pragma once

#include <gst/video/video.h>

#include "common/geometry/rig.h"
#include "gst/properties.h"

namespace mvd::gst {

/// The bound of every place and distance.
inline constexpr double kFarthest = 1e6;

inline constexpr const char* kCalibrationBlurb =
    "A VSRS, HTM, MSR, OpenCV, ROS, Open3D or Middlebury file; or several, with commas between";

/// For cameras that change by frame. It follows the stream time, so that it survives seeks and containers that
/// start late; `counted` serves where that fails.
inline int64_t frame_number(GstClockTime time, const GstVideoInfo& info, int64_t counted) {
  if (!GST_CLOCK_TIME_IS_VALID(time) || info.fps_n <= 0) return counted;
  return static_cast<int64_t>(gst_util_uint64_scale_round(time, info.fps_n, info.fps_d * GST_SECOND));
}

inline void add_viewpoint_properties(Properties& properties) {
  constexpr double kFullTurn = 360;
  constexpr double kShortestBaseline = 1e-6;
  const auto add = [&](const char* name, const char* blurb, double Viewpoint::*member, double bound) {
    properties.number({name, blurb, Changes::Smoothly}, member, -bound, bound);
  };
  add("position", "Place along the cameras: 0 is the first, 1 the second; with one camera, a unit is the baseline",
      &Viewpoint::position, kFarthest);
  properties.number({"baseline", "Metres between cameras that have no calibrated pose", Changes::Smoothly},
                    &Viewpoint::baseline, kShortestBaseline, kFarthest);
  add("translate-x", "Metres to move right", &Viewpoint::translate_x, kFarthest);
  add("translate-y", "Metres to move down", &Viewpoint::translate_y, kFarthest);
  add("translate-z", "Metres to move forward", &Viewpoint::translate_z, kFarthest);
  add("yaw", "Degrees to turn right", &Viewpoint::yaw, kFullTurn);
  add("pitch", "Degrees to turn up", &Viewpoint::pitch, kFullTurn);
  add("roll", "Degrees to turn clockwise", &Viewpoint::roll, kFullTurn);
}

}  // namespace mvd::gst
