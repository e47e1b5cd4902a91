#include "common/stream/file_index.h"

namespace mvd {

void FileIndex::scan(const Reader& read, uint64_t file_size) {
  constexpr size_t kSearchBytes = 1024;
  for (uint64_t offset = 0; offset + Prefix::kShortestAccessUnit <= file_size;) {
    const Bytes first = read(offset, kHeadBytes);
    if (first.size() < Prefix::kShortestAccessUnit) break;
    const auto prefix = read_prefix(first);
    if (!prefix || offset + prefix->size > file_size) {
      offset += distance_to_next_sync(read(offset, kSearchBytes));
      continue;
    }
    // An access unit is believed unread if the file ends or another begins where it says.
    const uint64_t end = offset + prefix->size;
    if (end + Prefix::kMaxBytes <= file_size && !read_prefix(read(end, Prefix::kMaxBytes))) {
      if (const Bytes whole = read(offset, prefix->size); !is_intact(whole)) {
        offset += distance_to_next_sync(whole);
        continue;
      }
    }
    try {
      place(read_head(first), offset);
    } catch (const Error&) {
      // The parser reports it when it gets here.
    }
    offset = end;
  }
  timeline_ = {};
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
