// SPDX-License-Identifier: LGPL-2.1-or-later
// H.264 and H.265 decoding.
#pragma once

#include <memory>
#include <vector>

#include "common/base/bytes.h"
#include "common/base/frame.h"
#include "common/base/motion_field.h"
#include "common/stream/description.h"

namespace mvd {

struct DecodedPicture {
  int64_t id = 0;
  Texture texture;
  /// Empty unless it was asked for.
  MotionField motion;
  /// The decoder had to conceal something.
  bool concealed = false;
};

struct PictureDecoderOptions {
  /// Export each H.264 picture's motion.
  bool motion = false;
  /// For pictures of several slices; 0 means all cores.
  int threads = 1;
};

/// Backends::picture_decoder makes one.
class PictureDecoder {
 public:
  virtual ~PictureDecoder() = default;

  /// Takes one Annex B access unit. Pictures come out in display order, as 8-bit 4:2:0 whatever they were; one that
  /// cannot be decoded never does. A picture far larger than `described` gets no memory and throws Fault::Damaged;
  /// if that is empty, one past the limits throws Fault::Limit.
  virtual std::vector<DecodedPicture> decode(ByteSpan bytes, int64_t id, Size described) = 0;
  /// For streams with no reordering: this very picture, cropped to `size`. Throws Fault::Damaged if it is not there.
  DecodedPicture decode_now(ByteSpan bytes, Size size);
  /// The pictures that are held back. Decoding can then start again at a key picture.
  virtual std::vector<DecodedPicture> drain() = 0;
  /// How many pictures the stream so far has it hold back.
  virtual int delay() const = 0;
};

/// Crops away the padding of an odd-sized picture. Throws Fault::Damaged if it was not coded for `size`.
Texture crop_coded(const Texture& decoded, Size size);

}  // namespace mvd
