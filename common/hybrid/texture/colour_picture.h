// SPDX-License-Identifier: LGPL-2.1-or-later
// Texture as levels, and the blocks that vectors point to in it.
#pragma once

#include "common/base/frame.h"
#include "common/hybrid/texture/samples.h"

namespace mvd::hybrid {

/// Y, Cb and Cr. A copy shares the samples.
struct ColourPicture {
  std::array<Picture, 3> planes;

  ColourPicture() = default;
  explicit ColourPicture(Size size) : planes{Picture(size), Picture(chroma_size(size)), Picture(chroma_size(size))} {}
  /// Extended.
  explicit ColourPicture(const Texture& texture);

  bool empty() const { return planes[0].empty(); }
  Size size() const { return planes[0].size(); }
  Texture rounded(const Colorimetry& colorimetry) const;
};

/// The block of a plane that goes with a luma block.
inline Block block_in(int plane, const Block& block) {
  return plane == 0 ? block : Block{block.x / 2, block.y / 2, block.side / 2};
}

/// The samples that a vector in quarter luma samples points to: in the picture itself, or else in `room`.
Levels compensate(const ColourPicture& reference, int plane, const Block& block, Vector vector, PlaneView<Level> room);

}  // namespace mvd::hybrid
