// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/stream/stamp_units.h"

namespace mvd {
namespace {

// A picture's address is one byte: its view, and below that its role.
constexpr int kRoleBits = 2;
static_assert(kRoles.size() == 1 << kRoleBits);

Stamp* stamp_at(Frame& frame, unsigned address) {
  const size_t view = address >> kRoleBits;
  return view < frame.views.size() ? &frame.views[view].stamps[address % kRoles.size()] : nullptr;
}

}  // namespace

// The first time is written whole: a date takes eight bytes so, and nine as a varint. The others are differences, which
// wrap around, so that any two times have one.
std::vector<Unit> write_stamps(const Frame& frame, bool omits_depth) {
  ByteWriter times;
  ByteWriter repeats;
  std::optional<uint64_t> previous;
  for (size_t view = 0; view < frame.views.size(); ++view) {
    for (const Role role : kRoles) {
      if (!frame.views[view].has(role)) continue;
      const Stamp& stamp = frame.views[view].stamp(role);
      const auto address = static_cast<unsigned>(view << kRoleBits | static_cast<unsigned>(role));
      if (stamp.repeat) repeats.byte(address);
      if (!stamp.captured) continue;
      const auto time = static_cast<uint64_t>(*stamp.captured);
      times.byte(address);
      if (previous) {
        times.signed_varint(static_cast<int64_t>(time - *previous));
      } else {
        times.word32(static_cast<uint32_t>(time));
        times.word32(static_cast<uint32_t>(time >> 32));
      }
      previous = time;
    }
  }
  std::vector<Unit> units;
  if (!times.bytes().empty()) units.push_back({UnitType::CaptureTimes, 0, 0, times.take(), true});
  if (!repeats.bytes().empty()) units.push_back({UnitType::Repeats, 0, 0, repeats.take(), !omits_depth});
  return units;
}

void read_stamps(const std::vector<Unit>& units, Frame& frame) {
  if (const Unit* times = find_unit(units, UnitType::CaptureTimes)) {
    std::optional<uint64_t> time;
    for (ByteReader in(times->payload); !in.at_end();) {
      Stamp* stamp = stamp_at(frame, in.byte());
      if (time) {
        *time += in.signed_varint();
      } else {
        time = in.word32();
        *time |= uint64_t{in.word32()} << 32;
      }
      if (stamp) stamp->captured = static_cast<int64_t>(*time);
    }
  }
  if (const Unit* repeats = find_unit(units, UnitType::Repeats)) {
    for (const uint8_t address : repeats->payload) {
      if (Stamp* stamp = stamp_at(frame, address)) stamp->repeat = true;
    }
  }
}

}  // namespace mvd
