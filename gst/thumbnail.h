// SPDX-License-Identifier: LGPL-2.1-or-later
// Stock elements that flip or crop a picture leave its meta as it was. A few numbers about the picture show it.
#pragma once

#include <array>

#include "gst/pictures.h"

namespace mvd::gst {

inline constexpr int kThumbnailSide = GST_MVD_THUMBNAIL_SIDE;
using Thumbnail = std::array<float, size_t{kThumbnailSide} * kThumbnailSide>;

/// All zero for a format whose samples are not whole bytes or words.
Thumbnail thumbnail_of(GstBuffer* buffer, const GstVideoInfo& info);

enum class Likeness {
  /// Or too flat to tell.
  Same,
  /// Mirrored or turned.
  Flipped,
  Different,
};

/// Changes of brightness, contrast, format and size count for nothing.
Likeness compare(const Thumbnail& before, const Thumbnail& now);

}  // namespace mvd::gst
