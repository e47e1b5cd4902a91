// SPDX-License-Identifier: LGPL-2.1-or-later
// Pictures of solids.
#pragma once

#include <span>

#include "common/base/workers.h"
#include "common/geometry/rig.h"
#include "common/scene/materials.h"

namespace mvd::scene {

struct Photograph {
  /// Smoothed at the edges of solids, as a lens does. Empty without materials.
  Texture texture;
  /// z at the centre of each pixel.
  Plane<float> distances;
};

Photograph cast_rays(std::span<const Solid> solids, std::span<const Material> materials, const PlacedCamera& camera,
                     const Workers& workers);

}  // namespace mvd::scene
