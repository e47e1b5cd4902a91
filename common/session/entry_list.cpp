// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/entry_list.h"

#include <climits>

namespace mvd {

void write_entries(ByteWriter& out, const std::vector<TrackEntry>& frames) {
  out.varint(frames.size());
  Timing before;
  for (const TrackEntry& frame : frames) {
    out.varint(uint64_t{frame.size} << 1 | frame.key);
    out.signed_varint(frame.timing.pts - before.pts - before.duration);
    out.signed_varint(frame.timing.duration - before.duration);
    before = frame.timing;
  }
}

std::vector<TrackEntry> read_entries(ByteReader& in) {
  constexpr size_t kShortestEntry = 3;
  const auto most = static_cast<int>(std::min<size_t>(in.remaining() / kShortestEntry, INT_MAX));
  std::vector<TrackEntry> frames(in.ranged(1, most, "the count of frames"));
  TrackEntry before;
  for (TrackEntry& frame : frames) {
    const uint64_t sized = in.varint();
    const auto pts =
        static_cast<int64_t>(uint64_t{0} + before.timing.pts + before.timing.duration + in.signed_varint());
    const auto duration = static_cast<int64_t>(uint64_t{0} + before.timing.duration + in.signed_varint());
    require(sized >> 1 <= UINT32_MAX && pts >= 0 && pts <= kLatestTime && duration >= 0 && duration <= kLatestTime,
            Fault::Damaged, "an entry of the index is out of range");
    before =
        frame = {{pts, duration}, (sized & 1) != 0, before.offset + before.size, static_cast<uint32_t>(sized >> 1)};
  }
  return frames;
}

}  // namespace mvd
