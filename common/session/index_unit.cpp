// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/index_unit.h"

#include "common/session/entry_list.h"

namespace mvd {
namespace {

// The index is the last unit, and ends with the size of its access unit. Only the checksum follows.
constexpr size_t kTailBytes = 8;

}  // namespace

Bytes with_index_promised(ByteSpan first) {
  AccessUnit unit = read_access_unit(first);
  unit.units.push_back({UnitType::IndexFollows, 0, 0, {}, true});
  return pack(std::move(unit), Carriage::None);
}

Bytes with_index(ByteSpan last, const std::vector<TrackEntry>& frames) {
  AccessUnit unit = read_access_unit(last);
  // Padding is left out when it is read. It goes back in before the index, which must be last.
  if (const size_t padding = last.size() - write_access_unit(unit).size(); padding > 0) {
    unit.units.push_back({UnitType::Padding, 0, 0, Bytes(padding, UINT8_MAX), true});
  }
  unit.units.push_back({UnitType::Index, 0, 0, {}, true});
  const auto packed = [&](size_t size) {
    ByteWriter out;
    write_entries(out, frames);
    out.word32(static_cast<uint32_t>(size));
    unit.units.back().payload = out.take();
    return write_access_unit(unit);
  };
  return packed(packed(0).size());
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
    if (!index) return std::nullopt;
    ByteReader in(index->payload);
    std::vector<TrackEntry> frames = read_entries(in);
    if (frames.back().offset != offset) return std::nullopt;
    frames.back().size = size;
    return frames;
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    return std::nullopt;
  }
}

}  // namespace mvd
