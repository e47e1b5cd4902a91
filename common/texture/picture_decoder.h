// H.264 and H.265 decoding, by libavcodec.
#pragma once

#include <memory>
#include <vector>

#include "common/base/bytes.h"
#include "common/base/frame.h"
#include "common/stream/description.h"

namespace mvd {

/// The motion of one 8x8 block of an H.264 picture, as its stream gives it.
struct BlockMotion {
  static constexpr int kBlockSide = 8;

  /// Where the block came from in the picture before, in quarter samples.
  int16_t dx = 0;
  int16_t dy = 0;
  /// The partition that holds the block: 8 or 16 a side, or 0 for an intra block.
  uint8_t partition_width = 0;
  uint8_t partition_height = 0;
};

using MotionField = Plane<const BlockMotion>;

struct DecodedPicture {
  int64_t id = 0;
  Texture texture;
  /// Empty unless it was asked for.
  MotionField motion;
  /// The decoder had to conceal something.
  bool concealed = false;
};

class PictureDecoder {
 public:
  struct Options {
    /// Export each H.264 picture's motion.
    bool motion = false;
    /// For pictures of several slices; 0 means all cores.
    int threads = 1;
  };

  PictureDecoder(PictureCodec codec, Options options);
  ~PictureDecoder();

  /// Takes one Annex B access unit. Pictures come out in display order, as 8-bit 4:2:0 whatever they were; one that
  /// cannot be decoded never does. A picture far larger than `described` gets no memory and throws Fault::Damaged;
  /// if that is empty, one past the limits throws Fault::Limit.
  std::vector<DecodedPicture> decode(ByteSpan bytes, int64_t id, Size described);
  /// For streams with no reordering: this very picture, cropped to `size`. Throws Fault::Damaged if it is not there.
  DecodedPicture decode_now(ByteSpan bytes, Size size);
  /// The pictures that are held back. Decoding can then start again at a key picture.
  std::vector<DecodedPicture> drain();
  /// How many pictures the stream so far has it hold back.
  int delay() const;

 private:
  struct Library;
  std::unique_ptr<Library> library_;
};

/// Crops away the padding of an odd-sized picture. Throws Fault::Damaged if it was not coded for `size`.
Texture crop_coded(const Texture& decoded, Size size);

}  // namespace mvd
