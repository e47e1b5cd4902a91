// SPDX-License-Identifier: LGPL-2.1-or-later
// The synthesised view distortion change of Müller et al.: a renderer that follows the coding of a depth map, and
// renders again only what a block changes.
#pragma once

#include "common/hybrid/picture.h"

namespace mvd::hybrid {

/// One view, rendered along the rows from one camera. It is not blended with another camera's: an encoder would learn
/// to hide wrong depth behind that, where a real renderer lets the nearer surface win.
///
/// Rows do not touch each other, so slices may use one model at once.
class RenderModel {
 public:
  /// A sample moves `reach` times shifts[its level] pixels to the right. The map starts as `levels`. The view is
  /// rendered from `luma`, and held against the one rendered from `original` and `levels`.
  RenderModel(PlaneView<const uint8_t> luma, PlaneView<const uint8_t> original, Levels levels,
              const std::vector<float>& shifts, float reach);

  /// How much the view's squared error grows if the map takes `samples` at (x, y), where `wanted` is not 0.
  double change(int x, int y, Levels samples, PlaneView<const uint8_t> wanted) const;
  /// Makes that change.
  void adopt(int x, int y, Levels samples, PlaneView<const uint8_t> wanted);

 private:
  struct Sample {
    /// Where it lands, and the least such place of it and all after it.
    int place;
    int front;
    /// Of the pixels that lie between it and the next.
    int error;
  };

  struct Pixel {
    uint8_t luma = 0;
    /// If not, the luma is that of the background beside it.
    bool seen = false;
  };

  void render_goal(const PlaneView<const uint8_t>& fine_luma, Levels levels);
  template <bool Adopt>
  double render(int left, int top, Levels samples, PlaneView<const uint8_t> wanted) const;

  // Where near samples move right, everything is kept mirrored.
  bool mirrored_;
  std::vector<int> moves_;
  Plane<uint8_t> fine_luma_;
  Plane<Pixel> goal_;
  Plane<Sample> samples_;
};

}  // namespace mvd::hybrid
