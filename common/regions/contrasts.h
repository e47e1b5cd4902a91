// SPDX-License-Identifier: LGPL-2.1-or-later
// How strong the edges between neighbouring samples are, in integers.
#pragma once

#include "common/base/frame.h"
#include "common/base/workers.h"

namespace mvd::regions {

/// How much each sample differs from the next to its right, and from the next below.
struct Contrasts {
  Plane<uint8_t> right;
  Plane<uint8_t> down;
};

/// Of luma and chroma together.
Contrasts colour_contrasts(const Texture& texture, const Workers& workers);
/// In `unit`s, and less the slope on either side, so that a slanted surface has none. `levels` are from 0 up, and
/// can be read two samples past each side.
Contrasts depth_contrasts(const PlaneView<const int16_t>& levels, int unit, const Workers& workers);

}  // namespace mvd::regions
