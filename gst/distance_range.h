// SPDX-License-Identifier: LGPL-2.1-or-later
// The properties that choose a range of distances.
#pragma once

#include "common/synth/depth_tools.h"
#include "gst/properties.h"

namespace mvd::gst {

inline void add_range_properties(Properties& properties, Changes changes) {
  properties.number({"near", "Metres to the nearest that is kept (0 = no limit)", changes}, &DistanceRange::near, 0,
                    G_MAXDOUBLE);
  properties.number({"far", "Metres to the farthest that is kept (0 = no limit)", changes}, &DistanceRange::far, 0,
                    G_MAXDOUBLE);
}

}  // namespace mvd::gst
