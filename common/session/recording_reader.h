// SPDX-License-Identifier: LGPL-2.1-or-later
// A file's frames, in any order.
#pragma once

#include <map>

#include "common/session/stream_decoder.h"
#include "common/session/track.h"

namespace mvd {

/// For one thread at a time.
class RecordingReader {
 public:
  /// Throws unless the source is a recording with at least one frame.
  RecordingReader(std::unique_ptr<TrackReader> track, DecoderSettings settings, const Backends& backends);
  RecordingReader(std::shared_ptr<const ByteSource> source, DecoderSettings settings, const Backends& backends)
      : RecordingReader(open_track(std::move(source), backends), std::move(settings), backends) {}

  /// Frames are numbered in display order, from 0.
  size_t size() const { return order_.size(); }
  /// Times count from the first frame.
  Timing timing(size_t index) const;
  /// Of the first frames.
  const Description& description() const { return description_; }
  /// What was found damaged or cut off on opening, if anything.
  std::string damage() const { return track_->damage(); }

  /// Decodes no more than the stream needs for that. It may have more pictures than are wanted. Throws Fault::Damaged
  /// if any of those cannot be had as it was coded.
  DecodedFrame read(size_t index, Parts wanted);
  /// For callers that decode the base pictures themselves: a frame's place in coding order, and that of the last key
  /// picture up to it.
  size_t place_of(size_t index) const { return order_.at(index); }
  size_t key_place_before(size_t place) const;
  /// The base picture at a place, in Annex B. It is empty if the stream has none. Throws Fault::Damaged.
  Packet base_picture(size_t place);
  /// The bytes of each part, over the whole file. Decodes nothing.
  Statistics count_bytes();

 private:
  /// A decoder that is part of the way through the file.
  struct Cursor {
    std::unique_ptr<StreamDecoder> decoder;
    bool placed = false;
    bool in_display_order = false;
    /// In that order.
    size_t next_packet = 0;
    /// The frame after the last that was read.
    size_t next_frame = 0;
    /// By their place in the track.
    std::map<int64_t, DecodedFrame> ready;
  };

  Unpacked unpack_at(size_t place);
  void find_description();
  void seek(Cursor& cursor, size_t index);
  DecodedFrame run_to(Cursor& cursor, size_t index);

  std::unique_ptr<TrackReader> track_;
  DecoderSettings settings_;
  Backends backends_;
  /// Each frame's place in the track.
  std::vector<size_t> order_;
  Description description_;
  std::map<Parts, Cursor> cursors_;
  /// The last packet that a seek looked at, and its place: it is as a rule the first to be decoded.
  std::optional<std::pair<size_t, Unpacked>> peeked_;
};

}  // namespace mvd
