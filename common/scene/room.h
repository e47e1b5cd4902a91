// SPDX-License-Identifier: LGPL-2.1-or-later
// What stands in the test scene, and how it moves. Metres; x right, y down, z forward.
#pragma once

#include <vector>

#include "common/base/camera.h"
#include "common/scene/shapes.h"

namespace mvd::scene {

inline constexpr float kFloorLevel = 1.1F;
inline constexpr Point kLamp = {-0.9F, -1.3F, 0.9F};

Axes axes_of(const Matrix3& rotation);

/// The first solid is the room itself.
std::vector<Solid> solids_at(double seconds, uint64_t seed);
/// Where the camera rig is: it sways as if carried.
Pose rig_pose_at(double seconds);

}  // namespace mvd::scene
