// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/file_index.h"

#include "common/session/framing.h"

namespace mvd {
namespace {

// The size of the access unit at `offset`, which is believed unread if the file ends or another begins where it says.
Piece piece_at(const ByteSource& source, uint64_t offset, ByteSpan first) {
  constexpr size_t kSearchBytes = 1024;
  const auto prefix = read_prefix(first);
  if (!prefix || offset + prefix->size > source.size()) return next_piece(source.read(offset, kSearchBytes), 0);
  const uint64_t end = offset + prefix->size;
  if (end + Prefix::kMaxBytes > source.size() || read_prefix(source.read(end, Prefix::kMaxBytes))) {
    return {Piece::Kind::Intact, prefix->size};
  }
  return next_piece(source.read(offset, prefix->size), 0);
}

}  // namespace

FileIndex::Scan FileIndex::scan(const ByteSource& source) {
  Scan found = {{}, source.size()};
  uint32_t next_number = 0;
  for (uint64_t offset = 0, size = 0; offset + Prefix::kShortestAccessUnit <= source.size(); offset += size) {
    const Bytes first = source.read(offset, kHeadBytes);
    if (first.size() < Prefix::kShortestAccessUnit) break;
    const Piece piece = piece_at(source, offset, first);
    size = std::max<size_t>(piece.size, 1);
    if (piece.kind != Piece::Kind::Intact) continue;
    Head head;
    try {
      head = read_head(first);
    } catch (const Error& error) {
      // A later release's stream is refused by name, by whoever reads it.
      const bool is_later = error.fault() == Fault::Unsupported && found.frames.empty();
      if (is_later) found.frames.push_back({{}, true, offset, static_cast<uint32_t>(size)});
      continue;
    }
    const std::optional<Timing> timing = place(head, offset);
    if (!timing) continue;
    if (!found.frames.empty()) {
      // Frames that damage has hidden keep their places, so that the later ones keep their numbers.
      const TrackEntry before = found.frames.back();
      const uint64_t room = (offset - before.offset - before.size) / Prefix::kShortestAccessUnit;
      const uint32_t hidden = head.fields.number - next_number;
      if (hidden <= room) found.frames.insert(found.frames.end(), hidden, {before.timing});
    }
    found.frames.push_back({*timing, head.fields.key, offset, static_cast<uint32_t>(size)});
    found.passed_over -= size;
    next_number = head.fields.number + 1;
  }
  timeline_ = {};
  return found;
}

std::optional<Timing> FileIndex::place(const Head& head, uint64_t offset) {
  if (const auto known = keys_.find(offset); known != keys_.end()) timeline_ = known->second.timeline;
  const Timeline before = timeline_;
  const std::optional<Timing> timing = timeline_.place(head);
  if (timing && head.fields.key) keys_.try_emplace(offset, Key{timing->pts, before});
  duration_ = std::max(duration_, timeline_.end());
  return timing;
}

uint64_t FileIndex::offset_before(int64_t time) const {
  uint64_t found = 0;
  for (const auto& [offset, key] : keys_) {
    if (key.pts > time) break;
    found = offset;
  }
  return found;
}

}  // namespace mvd
