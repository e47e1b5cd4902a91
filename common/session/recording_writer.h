// SPDX-License-Identifier: LGPL-2.1-or-later
// Frames to a file.
#pragma once

#include "common/session/copied_colour.h"
#include "common/session/data_writer.h"
#include "common/session/stream_encoder.h"
#include "common/session/track.h"

namespace mvd {

/// By a file name's ending. Throws Fault::Settings for any other.
Container container_for(std::string_view path);

class RecordingWriter {
 public:
  /// The sink is opened once all else is known to be in order.
  RecordingWriter(const std::function<std::unique_ptr<ByteSink>()>& open_sink, Container container, const Codec& codec,
                  EncoderSettings settings, Fraction frame_rate, const Backends& backends,
                  const DataBackends& data_backends = {});

  /// Its time comes from a continuous FrameClock. After any error but a refusal of the frame itself, only finish() is
  /// of use. `data` belongs to the frame. The last frame waits for the data that is added after it.
  void write(Frame frame, std::span<const GivenData> data = {}, bool is_last = false);
  /// A message or a piece of an attachment. It goes out with the next frame that has room.
  void add(const GivenData& data);
  /// Before the first frame. It does nothing if that colour cannot be copied.
  void copy_colour_of(RecordingReader& recording);
  void set_least_exact_preset(SpeedPreset preset) { least_exact_preset_ = preset; }
  /// Writes what is held back, and closes the file. With no frame, it replaces nothing.
  void finish();
  int64_t frames() const { return frames_; }
  const Statistics& statistics() const { return encoder_.statistics(); }

 private:
  void encode(const Frame& frame, std::vector<DataChunk> own, bool may_end, int64_t data_only = 0);
  /// After the caller's frames: the last of them if it still waits, or else one that only repeats it.
  void carry_data(bool may_end);
  void put(const std::vector<Packet>& packets);

  Fraction frame_rate_;
  DataWriter data_;
  StreamEncoder encoder_;
  std::unique_ptr<ByteSink> sink_;
  std::unique_ptr<TrackWriter> track_;
  bool has_packets_ = false;
  std::optional<Layout> layout_;
  int64_t frames_ = 0;
  std::optional<CopiedColour> copied_;
  SpeedPreset least_exact_preset_ = SpeedPreset::Fast;
  Frame last_;
  bool starts_with_jpeg_ = false;
  bool has_ended_ = false;
  /// Of the last frame, while it waits.
  std::optional<std::vector<DataChunk>> held_;
  int64_t data_only_frames_ = 0;
  bool failed_ = false;
};

}  // namespace mvd
