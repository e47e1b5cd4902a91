// SPDX-License-Identifier: LGPL-2.1-or-later
// The frames of an MPEG transport stream. libavformat passes over damage without a word, and its parser prints.
#pragma once

#include "common/session/track.h"

namespace mvd {

/// `pid` is the track's, and `all_pids` has those of all tracks. Each PES packet is taken for one frame.
std::unique_ptr<TrackReader> open_transport_stream(std::shared_ptr<const ByteSource> source, Carriage carriage, int pid,
                                                   const std::vector<int>& all_pids, TrackList known);

}  // namespace mvd
