// SPDX-License-Identifier: LGPL-2.1-or-later
// Frames to packed access units, with any codec.
#pragma once

#include "common/session/frame_encoder.h"

namespace mvd {

class StreamEncoder {
 public:
  StreamEncoder(const Codec& codec, EncoderSettings settings, StreamFormat format, const Backends& backends);
  StreamEncoder(const StreamEncoder&) = delete;
  StreamEncoder& operator=(const StreamEncoder&) = delete;

  /// The packets that are now ready, in coding order. A frame with a new layout starts a new stream, at a key frame.
  /// The frame's pictures are kept until the next frame, or as long as delay() says. After an error it may be
  /// called again; if the frame's layout was refused, those before it still come out.
  std::vector<Packet> encode(const Frame& frame, bool force_key = false);
  void add_to_next_frame(Additions additions) { state_.additions = std::move(additions); }
  /// The packets that are held back. The next frame starts a new stream.
  std::vector<Packet> drain();
  /// Drops what is held back. The next frame starts a new stream.
  void reset();

  /// Both hold from the next frame on, and return what the change pushes out.
  std::vector<Packet> set_settings(EncoderSettings settings);
  std::vector<Packet> set_format(StreamFormat format);

  /// See EncoderTraits; it is 0 before the first frame.
  int delay() const { return frames_ ? frames_->traits().delay : 0; }
  const Statistics& statistics() const { return state_.statistics; }

 private:
  EncodingState state_;
  PlanePool planes_;
  Size carried_;
  std::unique_ptr<FrameEncoder> frames_;
  // Between calls, the end of a stream whose successor failed at its first frame.
  std::vector<Packet> ready_;
};

}  // namespace mvd
