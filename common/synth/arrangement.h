// SPDX-License-Identifier: LGPL-2.1-or-later
// Several rendered views in one picture.
#pragma once

#include "common/synth/colorizer.h"
#include "common/synth/renderer.h"

namespace mvd {

enum class ViewLayoutKind { Mono, SideBySide, TopBottom, Anaglyph, Tiles, Quilt, Rgbd };
/// What becomes of the pixels that a frame does not show.
enum class Unseen { Fill, Black, Transparent };

struct Arrangement {
  static constexpr int kMostTiles = 256;

  ViewLayoutKind layout = ViewLayoutKind::Mono;
  /// Of Tiles and Quilt.
  int views = 9;
  /// Of the same; 0 makes the grid about square.
  int columns = 0;
  /// From the first view to the last, in units of Viewpoint::position.
  double spread = 1;
  /// The distance that appears in the plane of the screen; 0 is infinity.
  double convergence = 0;
  /// In metres, for the three stereo layouts; 0 leaves it to `spread`.
  double eye_distance = 0;
  Unseen unseen = Unseen::Fill;

  /// In tiles.
  Size grid() const;
  /// Throws Fault::Limit for a picture that is too large.
  Size picture_size(Size view) const;
};

struct ArrangedPicture {
  PictureView planes;
  Colorimetry colorimetry;
  /// Empty, or of the luma's size.
  PlaneView<uint8_t> alpha;
};

/// Renders the views that start at `viewpoint` among `cameras`. `out` has the arrangement's size for the first camera.
/// `shader` keeps the range of Rgbd's depth steady from frame to frame.
void render_arrangement(Scene& scene, const std::vector<PlacedCamera>& cameras, const Viewpoint& viewpoint,
                        const Arrangement& arrangement, Colorizer& shader, const ArrangedPicture& out);

}  // namespace mvd
