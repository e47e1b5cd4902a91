// SPDX-License-Identifier: LGPL-2.1-or-later
// Turning two calibrated cameras so that a point is on the same row in both.
#pragma once

#include "common/base/workers.h"
#include "common/geometry/rig.h"

namespace mvd::stereo {

/// Whether a point keeps its row between the cameras, and its column too if it is infinitely far.
bool are_rectified(const PlacedCamera& a, const PlacedCamera& b);

/// Ideal cameras in the same two places, with the first one's picture size, that are rectified. They see nothing that
/// the given ones do not. Throws Fault::Input if there are none.
std::array<PlacedCamera, 2> rectified(const PlacedCamera& a, const PlacedCamera& b);

/// The picture of a camera that stands where `from` does.
Texture turned_to(const Texture& texture, const PlacedCamera& from, const PlacedCamera& to, const Workers& workers);

}  // namespace mvd::stereo
