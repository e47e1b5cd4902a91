// SPDX-License-Identifier: LGPL-2.1-or-later
// Frames to a file.
#pragma once

#include "common/session/stream_encoder.h"
#include "common/session/track.h"

namespace mvd {

/// By a file name's ending. Throws Fault::Settings for any other.
Container container_for(std::string_view path);

class RecordingWriter {
 public:
  /// The sink is opened once all else is known to be in order.
  RecordingWriter(const std::function<std::unique_ptr<ByteSink>()>& open_sink, Container container, const Codec& codec,
                  EncoderSettings settings, Fraction frame_rate, const Backends& backends);

  /// Its time comes from a continuous FrameClock. After any error but a refusal of the frame itself, only finish() is
  /// of use.
  void write(Frame frame);
  /// Writes what is held back, and closes the file. With no frame, it replaces nothing.
  void finish();
  int64_t frames() const { return frames_; }
  const Statistics& statistics() const { return encoder_.statistics(); }

 private:
  void put(const std::vector<Packet>& packets);

  Fraction frame_rate_;
  StreamEncoder encoder_;
  std::unique_ptr<ByteSink> sink_;
  std::unique_ptr<TrackWriter> track_;
  bool has_packets_ = false;
  std::optional<Layout> layout_;
  int64_t frames_ = 0;
  bool failed_ = false;
};

}  // namespace mvd
