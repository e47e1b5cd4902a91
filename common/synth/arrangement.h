// SPDX-License-Identifier: LGPL-2.1-or-later
// Several rendered views in one picture.
#pragma once

#include "common/synth/renderer.h"

namespace mvd {

enum class ViewLayoutKind { Mono, SideBySide, TopBottom, Anaglyph, Tiles };

struct Arrangement {
  static constexpr int kMostTiles = 256;

  ViewLayoutKind layout = ViewLayoutKind::Mono;
  /// Of Tiles.
  int views = 9;
  /// Of Tiles; 0 makes the grid about square.
  int columns = 0;
  /// From the first view to the last, in units of Viewpoint::position.
  double spread = 1;
  /// The distance that appears in the plane of the screen; 0 is infinity.
  double convergence = 0;

  /// In tiles.
  Size grid() const;
  /// Throws Fault::Limit for a picture that is too large.
  Size picture_size(Size view) const;
};

/// Renders the views that start at `viewpoint` among `cameras`. `out` has the arrangement's size for the first camera.
void render_arrangement(Scene& scene, const std::vector<PlacedCamera>& cameras, const Viewpoint& viewpoint,
                        const Arrangement& arrangement, const Colorimetry& colorimetry, const PictureView& out);

}  // namespace mvd
