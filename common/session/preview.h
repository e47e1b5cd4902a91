// SPDX-License-Identifier: LGPL-2.1-or-later
// The H.264 picture that carries a stream which has no base picture of its own.
#pragma once

#include <memory>

#include "common/base/backends.h"
#include "common/base/frame.h"
#include "common/stream/description.h"
#include "common/stream/picture_encoder.h"

namespace mvd {

class PreviewEncoder {
 public:
  /// Shows view 0 of such a stream: its texture if it has one, or else its depth in grey, nearer being brighter.
  /// The picture is small, unless the stream's views are coded jointly, or frames of `frame_bytes` need a larger one.
  PreviewEncoder(const Description& description, H264Profile profile, const Backends& backends, size_t frame_bytes);

  Size size() const { return size_; }
  /// An empty `view` repeats the last picture.
  Bytes encode(const View& view, bool key);

 private:
  const std::vector<uint8_t>& greys_of(const View& view);

  int qp_;
  Size size_;
  Texture picture_;
  // By stored value.
  std::vector<uint8_t> greys_;
  DepthFormat greys_format_;
  std::unique_ptr<PictureEncoder> encoder_;
};

}  // namespace mvd
