// SPDX-License-Identifier: LGPL-2.1-or-later
// Where a Matroska file's frames are. libavformat passes over damage without a word, and Matroska's own index has only
// key frames. So the blocks are listed here, and a finished file gets a list of all of them, in a void element at its
// end.
#pragma once

#include "common/session/track.h"

namespace mvd {

struct MatroskaTrack {
  uint64_t number = 1;
  /// Of the whole file.
  uint64_t tracks = 1;
  /// In nanoseconds.
  int64_t tick = kShortestStep;
};

/// The number of the track that the block belongs to whose content starts at `offset`.
uint64_t track_of_block(const ByteSource& file, uint64_t offset);
/// Reads only the elements' headers. A duration is left at 0. `finished` is set if the segment states its size.
TrackList list_matroska_blocks(const ByteSource& file, MatroskaTrack track);

/// Bytes, and where in the file they go.
struct Patch {
  uint64_t offset;
  Bytes bytes;
};

/// What gives its index to a file of one track that we have just written, and that starts with `header`: first the void
/// element, and then the segment's new size.
std::array<Patch, 2> matroska_index_patches(ByteSpan header, uint64_t file_size, const std::vector<TrackEntry>& frames);
/// Nothing if the file has no index, or is no longer the file that its index was written for.
std::optional<std::vector<TrackEntry>> read_matroska_index(const ByteSource& file);

/// A block of a track below 128 starts with the track's number, a time and flags.
inline constexpr int kMatroskaBlockHeaderBytes = 4;

}  // namespace mvd
