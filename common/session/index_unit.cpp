// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/index_unit.h"

namespace mvd {
namespace {

// The index is the last unit, and ends with the size of its access unit. Only the checksum follows.
constexpr size_t kTailBytes = 8;

std::optional<std::vector<TrackEntry>> read_entries(ByteSpan payload, uint64_t last_offset, uint32_t last_size) {
  ByteReader in(payload);
  constexpr size_t kShortestEntry = 3;
  const int count = in.ranged(1, static_cast<int>(payload.size() / kShortestEntry), "the count of frames");
  std::vector<TrackEntry> frames(count);
  TrackEntry before;
  for (TrackEntry& frame : frames) {
    const uint64_t sized = in.varint();
    const auto pts =
        static_cast<int64_t>(uint64_t{0} + before.timing.pts + before.timing.duration + in.signed_varint());
    const auto duration = static_cast<int64_t>(uint64_t{0} + before.timing.duration + in.signed_varint());
    if (sized >> 1 > UINT32_MAX || pts < 0 || pts > kLatestTime || duration < 0 || duration > kLatestTime) return {};
    before =
        frame = {{pts, duration}, (sized & 1) != 0, before.offset + before.size, static_cast<uint32_t>(sized >> 1)};
  }
  if (frames.back().offset != last_offset) return std::nullopt;
  frames.back().size = last_size;
  return frames;
}

}  // namespace

Bytes with_index(ByteSpan last, const std::vector<TrackEntry>& frames) {
  ByteWriter list;
  list.varint(frames.size());
  Timing before;
  for (const TrackEntry& frame : frames) {
    list.varint(uint64_t{frame.size} << 1 | frame.key);
    list.signed_varint(frame.timing.pts - before.pts - before.duration);
    list.signed_varint(frame.timing.duration - before.duration);
    before = frame.timing;
  }
  const auto packed = [&](uint32_t size) {
    ByteWriter out = list;
    out.word32(size);
    AccessUnit unit = read_access_unit(last);
    unit.units.push_back({UnitType::Index, 0, 0, out.take(), true});
    return pack(std::move(unit), Carriage::None);
  };
  return packed(static_cast<uint32_t>(packed(0).size()));
}

std::optional<std::vector<TrackEntry>> read_index(const ByteSource& source) {
  if (source.size() < kTailBytes) return std::nullopt;
  try {
    const Bytes tail = source.read(source.size() - kTailBytes, kTailBytes);
    const uint32_t size = ByteReader(tail).word32();
    if (size > source.size()) return std::nullopt;
    const uint64_t offset = source.size() - size;
    const auto prefix = read_prefix(source.read(offset, Prefix::kMaxBytes));
    if (!prefix || prefix->size != size) return std::nullopt;
    const AccessUnit unit = read_access_unit(source.read(offset, size));
    const Unit* index = find_unit(unit.units, UnitType::Index);
    return index ? read_entries(index->payload, offset, size) : std::nullopt;
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    return std::nullopt;
  }
}

}  // namespace mvd
