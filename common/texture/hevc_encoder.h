// H.265 encoding, by libx265, for codecs that predict from what it reconstructs.
#pragma once

#include <optional>

#include "common/texture/picture_encoder.h"

namespace mvd {

/// libx265 takes no smaller picture.
inline constexpr int kSmallestHevcSide = 16;

inline Size hevc_coded_size(Size size) {
  return coded_size({std::max(size.width, kSmallestHevcSide), std::max(size.height, kSmallestHevcSide)});
}

/// It runs on one thread, so that its output is the same on every machine. Groups of pictures are closed.
class HevcEncoder {
 public:
  struct Output {
    int64_t id = 0;
    /// An Annex B access unit. A key picture has its parameter sets.
    Bytes bytes;
    /// Just what a decoder gives.
    Texture decoded;
    /// 0 for a key picture, 1 for P, 2 for a B picture that others refer to, 3 for one that none does.
    int tier = 0;
  };

  /// `qp` is that of P pictures; key pictures take 3 less, and B pictures 1 or 2 more.
  HevcEncoder(const PictureFormat& format, SpeedPreset preset, int qp, int b_frames);
  ~HevcEncoder();

  /// The next picture in coding order, if one is ready. `id` rises from picture to picture.
  std::optional<Output> encode(const Texture& picture, int64_t id, bool key);
  /// A picture that was held back, until there are none. No picture can follow.
  std::optional<Output> drain();

 private:
  struct Library;
  std::unique_ptr<Library> library_;
};

}  // namespace mvd
