// SPDX-License-Identifier: LGPL-2.1-or-later
// The surface patterns of the test scene.
#pragma once

#include <vector>

#include "common/base/plane.h"
#include "common/scene/shapes.h"

namespace mvd::scene {

enum Pattern { Planks, Bricks, Plaster, Marble, Stripes, Checks, Mosaic, Leaves, Brass, kPatterns };

/// A pattern that repeats, at every level of detail. Colours are red, green and blue from 0 to 1.
class Material {
 public:
  Material(Pattern pattern, uint64_t seed);

  /// The mean colour of a patch `footprint` wide. All three are in metres.
  Point colour(float u, float v, float footprint) const;

 private:
  std::vector<Plane<Point>> levels_;
  float texels_per_metre_;
};

}  // namespace mvd::scene
