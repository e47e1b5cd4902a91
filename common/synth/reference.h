// SPDX-License-Identifier: LGPL-2.1-or-later
// A view that is ready to be warped.
#pragma once

#include "common/geometry/warp.h"

namespace mvd::synth {

class Background;

/// Its depth has the texture's size and camera.
struct Reference {
  Texture texture;
  PlacedCamera camera;
  /// 1/z, with no holes. If it is empty, the stored samples serve as they are: 1/z = base + step * sample.
  Plane<const float> depth;
  Plane<const uint16_t> samples;
  float base = 0;
  float step = 0;
  /// See RepairedDepth.
  bool rough = false;
  bool widened = false;
  /// What its camera saw earlier, or null.
  const Background* background = nullptr;

  /// Writes 1/z of a row. Unknown disparities take the background's.
  void depth_row(int y, float* out) const;
};

/// A reference, and how much it counts where several see the same point.
struct Source {
  Reference reference;
  float weight;
};

}  // namespace mvd::synth
