// SPDX-License-Identifier: LGPL-2.1-or-later
// What a structured-light sensor makes of true distances.
#pragma once

#include "common/base/plane.h"

namespace mvd::scene {

/// Distances in the Kinect's steps, with ragged edges that flicker and the projector's shadows. 0 is no reading.
Plane<float> with_kinect_noise(const PlaneView<const float>& distances, double focal, uint64_t seed);

}  // namespace mvd::scene
