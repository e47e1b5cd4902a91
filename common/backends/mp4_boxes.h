// SPDX-License-Identifier: LGPL-2.1-or-later
// The outer boxes of an MP4 file, and its fragments as we write them.
#pragma once

#include "common/session/track.h"

namespace mvd {

struct Mp4Outline {
  bool is_fragmented = false;
  /// It has a segment index, at which libavformat stops listing frames.
  bool has_segment_index = false;
  /// It ends with a box that a writer adds when it finishes.
  bool has_trailer = false;
  /// A box has no sound size.
  bool is_broken = false;
  /// Where the media data start and end.
  uint64_t media_start = 0;
  uint64_t media_end = 0;
};

Mp4Outline outline_of_mp4(const ByteSource& file);

/// In the ticks of its track.
struct Mp4Sample {
  int64_t pts;
  int64_t dts;
  int64_t duration;
  bool key;
  uint64_t offset;
  uint32_t size;
};

/// Adds the samples of track 1 to a fragmented file, so that each is readable as soon as it is added. libavformat would
/// hold a fragment's samples back until the fragment is complete. Here a fragment's header has room to spare, and is
/// written again with each sample.
class FragmentWriter {
 public:
  /// The file's header ends at `start`.
  FragmentWriter(ByteSink& sink, uint64_t start) : sink_(sink), end_(start) {}

  /// The offset and size are filled in, and the duration of the sample before is corrected.
  void add(Mp4Sample sample, ByteSpan bytes);
  /// For a file that stays fragmented.
  void add_trailer();

  const std::vector<Mp4Sample>& samples() const { return samples_; }
  uint64_t end() const { return end_; }

 private:
  size_t capacity() const;
  Bytes header() const;

  ByteSink& sink_;
  uint64_t end_;
  std::vector<Mp4Sample> samples_;
  // Of the last fragment.
  uint32_t fragments_ = 0;
  uint64_t fragment_offset_ = 0;
  size_t first_sample_ = 0;
};

/// The header of a box of media data that has so many bytes, its own 16 among them.
Bytes large_media_header(uint64_t size);

}  // namespace mvd
