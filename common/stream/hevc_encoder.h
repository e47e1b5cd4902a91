// SPDX-License-Identifier: LGPL-2.1-or-later
// H.265 encoding, for codecs that predict from what it reconstructs.
#pragma once

#include <optional>

#include "common/stream/picture_encoder.h"

namespace mvd {

/// libx265 takes no smaller picture.
inline constexpr int kSmallestHevcSide = 16;

inline Size hevc_coded_size(Size size) {
  return coded_size({std::max(size.width, kSmallestHevcSide), std::max(size.height, kSmallestHevcSide)});
}

/// It runs on one thread, so that its output is the same on every machine. Groups of pictures are closed.
/// Backends::hevc_encoder makes one. Its `qp` is that of P pictures; key pictures take 3 less, and B pictures 1 or 2
/// more.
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

  virtual ~HevcEncoder() = default;

  /// The next picture in coding order, if one is ready. `id` rises from picture to picture.
  virtual std::optional<Output> encode(const Texture& picture, int64_t id, bool key) = 0;
  /// A picture that was held back, until there are none. No picture can follow.
  virtual std::optional<Output> drain() = 0;
};

}  // namespace mvd
