// SPDX-License-Identifier: LGPL-2.1-or-later
// Matroska's own index has only key frames, so a finished file gets a list of all of them, in a void element at its
// end.
#pragma once

#include "common/session/track.h"

namespace mvd {

/// Bytes, and where in the file they go.
struct Patch {
  uint64_t offset;
  Bytes bytes;
};

/// What gives its index to a file of one track that we have just written, in the order of writing. `frames` has the
/// timing and key flag of each block.
std::vector<Patch> matroska_index_patches(const ByteSource& file, std::vector<TrackEntry> frames);
/// Nothing if the file has no index, or is no longer the file that its index was written for.
std::optional<std::vector<TrackEntry>> read_matroska_index(const ByteSource& file);

/// A block starts with its track's number, a time and flags.
inline constexpr int kMatroskaBlockHeaderBytes = 4;

}  // namespace mvd
