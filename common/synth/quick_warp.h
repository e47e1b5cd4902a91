// SPDX-License-Identifier: LGPL-2.1-or-later
// Warping depth to a nearby camera. No decoder uses it, so unlike warp_depth() it is free to change.
#pragma once

#include "common/geometry/warp.h"

namespace mvd::synth {

/// As warp_depth(), for depth with no holes. Where nothing is magnified twofold, each sample lands on one pixel and
/// cracks are closed afterwards, which takes a third of the time. `jump` is the step in 1/z between two surfaces.
Plane<float> warp_quickly(const PlaneView<const float>& depth, const PlacedCamera& from, const PlacedCamera& to,
                          float jump, const Workers& workers);

}  // namespace mvd::synth
