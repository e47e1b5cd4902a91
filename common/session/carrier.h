// SPDX-License-Identifier: LGPL-2.1-or-later
// The choice of what a stream travels in, and the packing of its access units for that.
#pragma once

#include <functional>

#include "common/session/preview.h"
#include "common/stream/carriage.h"

namespace mvd {

/// What is known of those who will take a stream. Asked whenever one starts.
struct Audience {
  /// Whether to carry it in H.264 or H.265, whichever of the two is given.
  std::function<bool(PictureCodec)> carry_in = [](PictureCodec) { return false; };
  std::function<H264Profile()> h264_profile = [] { return H264Profile::High; };
};

class Carrier {
 public:
  Carrier(const Description& description, const Audience& audience, const Backends& backends);

  Carriage carriage() const { return carriage_; }
  /// Whether the carrying picture is made here, because the stream has none of its own.
  bool shows_preview() const { return preview_ != nullptr; }
  /// Of the carrying picture, or else of view 0.
  Size size() const { return size_; }

  /// `shown` is for the preview.
  Bytes pack(AccessUnit unit, const View& shown);

 private:
  Carriage carriage_ = Carriage::None;
  Size size_;
  std::unique_ptr<PreviewEncoder> preview_;
};

}  // namespace mvd
