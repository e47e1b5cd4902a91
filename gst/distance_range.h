// SPDX-License-Identifier: LGPL-2.1-or-later
// The properties that choose a range of distances.
#pragma once

#include "common/geometry/viewpoint_options.h"
#include "common/synth/depth_tools.h"
#include "gst/properties.h"

namespace mvd::gst {

inline void add_range_properties(Properties& properties, Changes changes) {
  properties.number({"near", "Metres to the nearest that is kept (0 = no limit)", changes}, &DistanceRange::near, 0,
                    kFarthest);
  properties.number({"far", "Metres to the farthest that is kept (0 = no limit)", changes}, &DistanceRange::far, 0,
                    kFarthest);
}

}  // namespace mvd::gst
