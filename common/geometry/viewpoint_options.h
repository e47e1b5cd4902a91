// SPDX-License-Identifier: LGPL-2.1-or-later
// The options that place a camera.
#pragma once

#include "common/base/options.h"
#include "common/geometry/rig.h"

namespace mvd {

/// The bound of every place and distance.
inline constexpr double kFarthest = 1e6;

/// Of a Viewpoint.
inline const OptionList& viewpoint_options() {
  constexpr double kFullTurn = 360;
  constexpr double kShortestBaseline = 1e-6;
  static const OptionList kOptions = {
      number_option("position",
                    "Place along the cameras: 0 is the first, 1 the second; with one camera, a unit is the baseline",
                    &Viewpoint::position, -kFarthest, kFarthest),
      number_option("baseline", "Metres between cameras that have no calibrated pose", &Viewpoint::baseline,
                    kShortestBaseline, kFarthest),
      number_option("translate-x", "Metres to move right", &Viewpoint::translate_x, -kFarthest, kFarthest),
      number_option("translate-y", "Metres to move down", &Viewpoint::translate_y, -kFarthest, kFarthest),
      number_option("translate-z", "Metres to move forward", &Viewpoint::translate_z, -kFarthest, kFarthest),
      number_option("yaw", "Degrees to turn right", &Viewpoint::yaw, -kFullTurn, kFullTurn),
      number_option("pitch", "Degrees to turn up", &Viewpoint::pitch, -kFullTurn, kFullTurn),
      number_option("roll", "Degrees to turn clockwise", &Viewpoint::roll, -kFullTurn, kFullTurn),
  };
  return kOptions;
}

}  // namespace mvd
