// SPDX-License-Identifier: LGPL-2.1-or-later
// The choice of what a stream travels in, and the packing of its access units for that.
#pragma once

#include <climits>
#include <functional>

#include "common/session/preview.h"
#include "common/stream/carriage.h"

namespace mvd {

/// What is known of those who will take a stream. Asked whenever one starts.
struct Audience {
  /// Whether to carry it in H.264 or H.265, whichever of the two is given.
  std::function<bool(PictureCodec)> carry_in = [](PictureCodec) { return false; };
  std::function<H264Profile()> h264_profile = [] { return H264Profile::High; };
  /// The highest level_idc to which a stream may be raised for its depth's sake.
  std::function<int(PictureCodec)> highest_level = [](PictureCodec) { return INT_MAX; };
};

/// The bytes that a stream's frames are expected to stay under, going by its first.
size_t frame_room(const Description& description, const AccessUnit& first, size_t picture_bytes = 0);

/// The level, and the size of a preview, are chosen to leave room for the frames. Containers cannot change either
/// midway, so the choice is made once, at the first frame.
class Carrier {
 public:
  /// `room` is that of an earlier carrier which this one continues, or 0.
  Carrier(const Description& description, const Audience& audience, const Backends& backends, size_t room = 0);

  Carriage carriage() const { return carriage_; }
  /// Whether the carrying picture is made here, because the stream has none of its own.
  bool shows_preview() const { return shows_preview_; }
  /// Of the carrying picture, or else of view 0. A preview has its size after the first pack().
  Size size() const { return size_; }
  size_t room() const { return room_; }

  /// `shown` is for the preview.
  Bytes pack(AccessUnit unit, const View& shown);

 private:
  Description description_;
  Backends backends_;
  size_t room_;
  Carriage carriage_ = Carriage::None;
  bool shows_preview_ = false;
  H264Profile profile_ = H264Profile::High;
  int highest_level_ = INT_MAX;
  Size size_;
  std::unique_ptr<PreviewEncoder> preview_;
};

}  // namespace mvd
