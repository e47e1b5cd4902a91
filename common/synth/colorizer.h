// SPDX-License-Identifier: LGPL-2.1-or-later
// Depth as a picture for people.
#pragma once

#include <optional>

#include "common/base/backends.h"
#include "common/geometry/rig.h"

namespace mvd {

enum class Colormap { Turbo, Viridis, Inferno, Gray };

struct ColorizeSettings {
  Colormap colormap = Colormap::Turbo;
  /// The distances at the two ends of the colour map; 0 follows the scene.
  double near = 0;
  double far = 0;
  int view = 0;
};

class Colorizer {
 public:
  explicit Colorizer(const Backends& backends) : backends_(backends) {}

  /// Four bytes a pixel: red, green, blue and 255. Holes are black, and no reading is.
  Plane<std::array<uint8_t, 4>> colorize(const Frame& frame, const ColorizeSettings& settings);

 private:
  // Of 1/z, in which a colour step is about as large as a sensor's own step at every distance.
  struct Range {
    float far;
    float near;
  };

  void follow_scene(const DepthMap& depth, const std::vector<float>& inverse);

  Backends backends_;
  InverseDistances inverse_distances_;
  std::optional<Range> range_;
};

}  // namespace mvd
