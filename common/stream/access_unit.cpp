// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/stream/access_unit.h"

#include <algorithm>
#include <array>

#include "common/base/limits.h"
#include "common/stream/description.h"

namespace mvd {
namespace {

constexpr std::array<uint8_t, 2> kSync = {0xd7, 'M'};
constexpr size_t kChecksumBytes = 4;

// The third byte.
constexpr int kVersionShift = 4;
constexpr unsigned kKeyFlag = 1;
constexpr unsigned kDurationFlag = 2;
constexpr unsigned kDepthKeyFlag = 4;
constexpr unsigned kReservedFlags = 8;

// A unit's first byte.
constexpr unsigned kOptionalFlag = 0x80;
constexpr unsigned kAddressFlag = 0x40;
constexpr unsigned kTypeMask = 0x3f;

// Keeps sums of a few times far from overflow: 36 years.
constexpr int64_t kLongestTime = int64_t{1} << 60;

int64_t read_time(ByteReader& in) {
  const int64_t time = in.signed_varint();
  require(time >= -kLongestTime && time <= kLongestTime, Fault::Damaged, "a timestamp is out of range");
  return time;
}

void write_unit(ByteWriter& out, const Unit& unit) {
  const bool addressed = unit.view != 0 || unit.layer != 0;
  out.byte(static_cast<unsigned>(unit.type) | (addressed ? kAddressFlag : 0) | (unit.optional ? kOptionalFlag : 0));
  if (addressed) {
    out.byte(unit.view);
    out.byte(unit.layer);
  }
  out.block(unit.payload);
}

std::optional<Unit> read_unit(ByteReader& in) {
  const unsigned tag = in.byte();
  Unit unit{static_cast<UnitType>(tag & kTypeMask)};
  if (tag & kAddressFlag) {
    unit.view = in.byte();
    unit.layer = in.byte();
    require(unit.view < kMaxViews, Fault::Damaged, "a unit belongs to view ", unit.view);
  }
  const ByteSpan payload = in.block();
  unit.optional = tag & kOptionalFlag;
  require(unit.optional || unit.type <= kLastUnitType, Fault::Unsupported, "The stream needs unit type ",
          tag & kTypeMask, ", which this release does not know. Update gst-mvd.");
  if (unit.type == UnitType::Padding) return std::nullopt;
  unit.payload.assign(payload.begin(), payload.end());
  return unit;
}

// Reads from the sync bytes up to the first unit.
AccessUnit read_fields(ByteReader& in) {
  in.raw(kSync.size());
  const unsigned flags = in.byte();
  require(flags >> kVersionShift == kFormatVersion, Fault::Unsupported, "The stream has format version ",
          flags >> kVersionShift, ", and this release reads version ", kFormatVersion, ". Update gst-mvd.");
  require(!(flags & kReservedFlags), Fault::Unsupported,
          "The stream uses a header flag that this release does not know. Update gst-mvd.");
  in.varint();
  in.byte();
  AccessUnit unit{(flags & kKeyFlag) != 0, static_cast<uint32_t>(in.varint())};
  unit.depth_key = !unit.key && flags & kDepthKeyFlag;
  unit.timing_offset.pts = read_time(in);
  if (flags & kDurationFlag) unit.timing_offset.duration = read_time(in);
  return unit;
}

size_t next_sync(ByteSpan bytes, size_t from) {
  while (from + 1 < bytes.size() && (bytes[from] != kSync[0] || bytes[from + 1] != kSync[1])) ++from;
  return from;
}

// Real access units do not overlap, so few that start within one can be half as long as it is. Forged ones can, and
// checking them all would take time in the square of their length.
bool is_crowded(ByteSpan claimed) {
  constexpr int kMostRivals = 8;
  int rivals = 0;
  for (size_t at = next_sync(claimed, 1); at + 1 < claimed.size(); at = next_sync(claimed, at + 1)) {
    const auto prefix = read_prefix(claimed.subspan(at));
    rivals += prefix && prefix->size >= claimed.size() / 2;
  }
  return rivals > kMostRivals;
}

}  // namespace

Timing AccessUnit::timing(Fraction frame_rate) const {
  return {span_of(number, frame_rate) + timing_offset.pts,
          std::max<int64_t>(span_of(1, frame_rate) + timing_offset.duration, 0)};
}

void AccessUnit::set_timing(Timing timing, Fraction frame_rate) {
  timing_offset = {timing.pts - span_of(number, frame_rate), timing.duration - span_of(1, frame_rate)};
}

const Unit* find_unit(const std::vector<Unit>& units, UnitType type, int view, int layer) {
  const auto found = std::find_if(units.begin(), units.end(), [&](const Unit& unit) {
    return unit.type == type && unit.view == view && unit.layer == layer;
  });
  return found == units.end() ? nullptr : &*found;
}

ByteSpan required_payload(const std::vector<Unit>& units, UnitType type, int view, int layer) {
  const Unit* unit = find_unit(units, type, view, layer);
  require(unit != nullptr, Fault::Damaged, "a unit of type ", static_cast<int>(type), " is missing for view ", view);
  return unit->payload;
}

Bytes write_access_unit(const AccessUnit& unit) {
  const bool has_duration = unit.timing_offset.duration != 0;
  ByteWriter body;
  body.varint(unit.number);
  body.signed_varint(unit.timing_offset.pts);
  if (has_duration) body.signed_varint(unit.timing_offset.duration);
  for (const Unit& part : unit.units) write_unit(body, part);
  require(body.bytes().size() <= kMaxAccessUnitBytes, Fault::Limit, "A coded frame passes the limit of 1 GiB.");

  ByteWriter out;
  out.raw(kSync);
  out.byte(kFormatVersion << kVersionShift | (unit.key ? kKeyFlag : 0) | (unit.depth_key ? kDepthKeyFlag : 0) |
           (has_duration ? kDurationFlag : 0));
  out.varint(body.bytes().size());
  out.byte(checksum(out.bytes()));
  out.raw(body.bytes());
  out.word32(checksum(out.bytes()));
  return out.take();
}

AccessUnit read_access_unit(ByteSpan bytes) {
  require(is_intact(bytes), Fault::Damaged, "an access unit fails its checksum");
  ByteReader in(bytes.first(bytes.size() - kChecksumBytes));
  AccessUnit unit = read_fields(in);
  for (size_t count = 0; !in.at_end(); ++count) {
    require(count < kMaxUnitsPerFrame, Fault::Limit, "A frame passes the limit of ", kMaxUnitsPerFrame, " units.");
    if (auto part = read_unit(in)) unit.units.push_back(std::move(*part));
  }
  return unit;
}

std::optional<Prefix> read_prefix(ByteSpan bytes) {
  if (bytes.size() < Prefix::kMaxBytes || bytes[0] != kSync[0] || bytes[1] != kSync[1]) return std::nullopt;
  constexpr size_t kSizeAt = kSync.size() + 1;
  const ByteSpan size_field = bytes.subspan(kSizeAt, Prefix::kMaxBytes - kSizeAt - 1);
  if (std::all_of(size_field.begin(), size_field.end(), [](uint8_t byte) { return byte >= 0x80; })) return std::nullopt;
  ByteReader in(size_field);
  const uint64_t body_size = in.varint();
  const size_t check_at = kSizeAt + size_field.size() - in.remaining();
  if (body_size > kMaxAccessUnitBytes || bytes[check_at] != (checksum(bytes.first(check_at)) & 0xff)) {
    return std::nullopt;
  }
  return Prefix{check_at + 1 + static_cast<size_t>(body_size) + kChecksumBytes, (bytes[kSync.size()] & kKeyFlag) != 0};
}

bool is_intact(ByteSpan bytes) {
  const auto prefix = read_prefix(bytes);
  return prefix && prefix->size == bytes.size() &&
         checksum(bytes.first(bytes.size() - kChecksumBytes)) == ByteReader(bytes.last(kChecksumBytes)).word32();
}

size_t distance_to_next_sync(ByteSpan bytes) {
  const auto prefix = read_prefix(bytes);
  if (prefix && prefix->size <= bytes.size() && is_crowded(bytes.first(prefix->size))) return prefix->size;
  size_t at = next_sync(bytes, 1);
  while (at + Prefix::kMaxBytes <= bytes.size() && !read_prefix(bytes.subspan(at))) at = next_sync(bytes, at + 1);
  return at;
}

Head read_head(ByteSpan first_bytes) {
  ByteReader in(first_bytes);
  Head head{read_fields(in)};
  if (head.fields.starts_depth()) {
    require(in.byte() == static_cast<unsigned>(UnitType::Description), Fault::Damaged,
            "a key frame does not start with its description");
    in.varint();
    head.frame_rate = read_frame_rate(in);
  }
  return head;
}

}  // namespace mvd
