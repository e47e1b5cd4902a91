// SPDX-License-Identifier: LGPL-2.1-or-later
// The unit that lists a finished .mvd file's frames, so that a reader need not go through it.
#pragma once

#include "common/session/track.h"

namespace mvd {

/// The file's first access unit, marked so that a file with no index is known to be unfinished.
Bytes with_index_promised(ByteSpan first);
/// The file's last access unit with the index inside, which is longer than without. `frames` ends with that unit's own
/// entry.
Bytes with_index(ByteSpan last, const std::vector<TrackEntry>& frames);
/// Nothing if the file has no index, or is no longer the file that its index was written for.
std::optional<std::vector<TrackEntry>> read_index(const ByteSource& source);

}  // namespace mvd
