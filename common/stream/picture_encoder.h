// SPDX-License-Identifier: LGPL-2.1-or-later
// Conventional texture coding.
#pragma once

#include <memory>
#include <optional>

#include "common/base/bytes.h"
#include "common/base/frame.h"
#include "common/base/speed_preset.h"

namespace mvd {

/// The most that a decoder can be expected to know.
enum class H264Profile { ConstrainedBaseline, Main, High };

struct PictureFormat {
  Size size;
  Colorimetry colorimetry;
  Fraction frame_rate;
  Fraction pixel_aspect{1, 1};
  H264Profile profile = H264Profile::High;
  /// With a count, or 0 for all cores, a large picture is cut into slices for threads. The bytes do not depend on the
  /// count.
  std::optional<int> threads;
  /// If not 0, a column of intra blocks crosses the picture every so many pictures, each time from a recovery point.
  int refresh_period = 0;
};

/// 4:2:0 video has even sides, so odd pictures are coded one larger and cropped by our decoder.
inline Size coded_size(Size size) {
  return {size.width + size.width % 2, size.height + size.height % 2};
}

/// One H.264 picture in, one out; Backends::h264_encoder makes one. Each P picture refers to the one before it alone.
class PictureEncoder {
 public:
  virtual ~PictureEncoder() = default;
  /// An Annex B access unit. A key picture has its parameter sets.
  virtual Bytes encode(const Texture& picture, int qp, bool key) = 0;
};

}  // namespace mvd
