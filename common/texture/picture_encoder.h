// Conventional texture coding.
#pragma once

#include <memory>

#include "common/base/bytes.h"
#include "common/base/frame.h"
#include "common/base/speed_preset.h"
#include "common/stream/access_unit.h"

namespace mvd {

struct PictureFormat {
  Size size;
  Colorimetry colorimetry;
  Fraction frame_rate;
  Fraction pixel_aspect{1, 1};
};

/// 4:2:0 video has even sides, so odd pictures are coded one larger and cropped by our decoder.
inline Size coded_size(Size size) {
  return {size.width + size.width % 2, size.height + size.height % 2};
}

/// One picture in, one out. It runs on one thread, because libx264's output depends on its thread count.
class PictureEncoder {
 public:
  virtual ~PictureEncoder() = default;
  /// An Annex B access unit. A key picture has its parameter sets.
  virtual Bytes encode(const Texture& picture, int qp, bool key) = 0;
};

/// Each P picture refers to the one before it alone.
std::unique_ptr<PictureEncoder> make_h264_encoder(const PictureFormat& format, SpeedPreset preset);

}  // namespace mvd
