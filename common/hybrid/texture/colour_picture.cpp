// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/texture/colour_picture.h"

namespace mvd::hybrid {

ColourPicture::ColourPicture(const Texture& texture) : ColourPicture(texture.size()) {
  for (size_t i = 0; i < planes.size(); ++i) {
    read_levels(texture.planes[i], 0, 0, planes[i]);
    planes[i].extend();
  }
}

Texture ColourPicture::rounded(const Colorimetry& colorimetry) const {
  const Canvas canvas(size());
  for (size_t i = 0; i < planes.size(); ++i) write_samples(planes[i], canvas.planes[i]);
  return canvas.finished(colorimetry);
}

Levels compensate(const ColourPicture& reference, int plane, const Block& luma_block, Vector vector,
                  PlaneView<Level> room) {
  const Block block = block_in(plane, luma_block);
  const int x = plane == 0 ? 2 * vector.x : vector.x;
  const int y = plane == 0 ? 2 * vector.y : vector.y;
  const Levels from = reference.planes[plane].displaced(block, Vector::of(x >> 3, y >> 3));
  if (((x | y) & 7) == 0) return from;
  shift_by_eighths(from, x & 7, y & 7, room);
  return room;
}

}  // namespace mvd::hybrid
