// SPDX-License-Identifier: LGPL-2.1-or-later
// The fast way from layers to a picture: one pass over the rows, which stay in the cache.
#pragma once

#include <span>

#include "common/synth/layers.h"

namespace mvd::synth {

using PictureView = std::array<PlaneView<uint8_t>, 3>;

inline PictureView view_of(const Canvas& canvas) {
  return {canvas.planes[0], canvas.planes[1], canvas.planes[2]};
}

inline constexpr std::array<uint8_t, 3> kBlack = {16, 128, 128};

/// `sources` has the weightiest first; `growth` is Layer's. Gives the picture's nearness, with 0 where no source saw
/// anything. Such holes have their background's colour, along the row.
Plane<int16_t> blend_live(std::span<const Source> sources, const Target& target, int growth, const PictureView& out,
                          const Workers& workers);

}  // namespace mvd::synth
