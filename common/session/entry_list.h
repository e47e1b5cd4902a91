// SPDX-License-Identifier: LGPL-2.1-or-later
// A file's frames as bytes, for its index.
#pragma once

#include "common/session/track.h"

namespace mvd {

/// All but their offsets.
void write_entries(ByteWriter& out, const std::vector<TrackEntry>& frames);
/// At least one, lying end to end from offset 0. Throws Fault::Damaged.
std::vector<TrackEntry> read_entries(ByteReader& in);

}  // namespace mvd
