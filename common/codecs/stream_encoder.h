// Frames to packed access units, with any codec.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "common/codecs/codec.h"
#include "common/stream/carriage.h"

namespace mvd {

struct StreamFormat {
  Fraction frame_rate;
  Fraction pixel_aspect{1, 1};
  /// Asked whenever a stream starts: whether to carry it in H.264 or H.265, whichever of the two is given.
  std::function<bool(PictureCodec)> carry_in = [](PictureCodec) { return false; };
};

struct Packet {
  /// Of the input frame.
  int64_t id = 0;
  Bytes bytes;
  bool key = false;
  Carriage carriage = Carriage::None;
  /// Of the carrying picture, or else of view 0.
  Size size;
  int views = 0;
};

/// Throws Fault::Input, saying what is missing, unless the codec has something to code.
void check_needs(const Codec& codec, bool has_texture, bool has_depth);

class StreamEncoder {
 public:
  StreamEncoder(const Codec& codec, EncoderSettings settings, StreamFormat format);
  ~StreamEncoder();

  /// The packets that are now ready, in coding order. A frame with a new layout starts a new stream, at a key frame.
  std::vector<Packet> encode(const Frame& frame, Timing timing, bool force_key = false);
  /// The packets that are held back. The next frame starts a new stream.
  std::vector<Packet> drain();
  /// Drops what is held back. The next frame starts a new stream.
  void reset();

  /// Both hold from the next frame on, and return what the change pushes out.
  std::vector<Packet> set_settings(EncoderSettings settings);
  std::vector<Packet> set_format(StreamFormat format);

  /// See EncoderTraits; both are 0 before the first frame.
  int delay() const;
  int reordering() const;
  const Statistics& statistics() const { return statistics_; }

 private:
  class Session;

  const Codec& codec_;
  EncoderSettings settings_;
  StreamFormat format_;
  Statistics statistics_;
  uint32_t next_number_ = 0;
  std::unique_ptr<Session> session_;
};

}  // namespace mvd
