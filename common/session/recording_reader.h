// SPDX-License-Identifier: LGPL-2.1-or-later
// A file's frames, in any order.
#pragma once

#include <map>

#include "common/session/frame_table.h"
#include "common/session/stream_decoder.h"

namespace mvd {

/// For one thread at a time.
class RecordingReader {
 public:
  /// Throws unless the source is a recording with at least one frame.
  /// Without `checks_frames`, the track's list is believed, and only its first packets are read now.
  RecordingReader(std::unique_ptr<TrackReader> track, DecoderSettings settings, const Backends& backends,
                  bool checks_frames = true);
  RecordingReader(std::shared_ptr<const ByteSource> source, DecoderSettings settings, const Backends& backends)
      : RecordingReader(open_track(std::move(source), backends), std::move(settings), backends) {}

  /// Frames are numbered in display order, from 0.
  size_t size() const { return table_.order.size(); }
  /// Times count from where players start: the first frame, unless an edit list hides it.
  Timing timing(size_t index) const;
  /// Of the first frames.
  const Description& description() const { return description_; }
  /// What was found damaged or cut off on opening, if anything.
  const std::string& damage() const { return table_.damage; }
  const TrackList& track() const { return track_->list(); }
  /// On opening, and on the frames that were read.
  NoteLog& notes() { return notes_; }

  /// Decodes no more than the stream needs for that. It may have more pictures than are wanted. Throws Fault::Damaged
  /// if any of those cannot be had as it was coded.
  DecodedFrame read(size_t index, Parts wanted);
  /// For callers that decode the base pictures themselves: a frame's place in coding order, and that of the last key
  /// picture up to it.
  size_t place_of(size_t index) const { return table_.order.at(index); }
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
    /// It started at no key frame, and counts on an intra refresh.
    bool refreshes = false;
    /// In that order.
    size_t next_packet = 0;
    /// The frame after the last that was read.
    size_t next_frame = 0;
    /// By their place in the track.
    std::map<int64_t, DecodedFrame> ready;
  };

  Unpacked unpack_at(size_t place);
  void seek(Cursor& cursor, size_t index, bool may_refresh);
  DecodedFrame run_to(Cursor& cursor, size_t index);

  std::unique_ptr<TrackReader> track_;
  DecoderSettings settings_;
  Backends backends_;
  Description description_;
  NoteLog notes_;
  FrameTable table_;
  int64_t time_origin_ = 0;
  std::map<Parts, Cursor> cursors_;
  /// The last packet that a seek looked at, and its place: it is as a rule the first to be decoded.
  std::optional<std::pair<size_t, Unpacked>> peeked_;
};

}  // namespace mvd
