// SPDX-License-Identifier: LGPL-2.1-or-later
// Putting a depth-only stream into the pictures of another encoder.
#pragma once

#include "common/stream/carriage.h"

namespace mvd {

/// What the other encoder's stream is.
struct ForeignVideo {
  PictureCodec codec = PictureCodec::H264;
  Size size;
  Colorimetry colorimetry;
  Fraction pixel_aspect{1, 1};
};

/// `picture` with `depth` inside, as view 0's texture; optional units of unknown types pass through. Throws
/// Fault::Input if the depth's stream has texture there.
Bytes embed(AccessUnit depth, const ForeignVideo& video, ByteSpan picture);

}  // namespace mvd
