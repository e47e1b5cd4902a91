// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/backends/matroska.h"

#include <bit>
#include <utility>

#include "common/session/entry_list.h"
#include "common/stream/length_prefixed.h"

namespace mvd {
namespace {

enum ElementId : uint64_t {
  kSegment = 0x18538067,
  kCluster = 0x1F43B675,
  kTimestamp = 0xE7,
  kBlockGroup = 0xA0,
  kBlock = 0xA1,
  kSimpleBlock = 0xA3,
  kReferenceBlock = 0xFB,
  kVoid = 0xEC,
};

// The header, and what a segment holds beside clusters.
constexpr uint64_t kOuterElements[] = {0x1A45DFA3, 0x114D9B74, 0x1549A966, 0x1654AE6B,
                                       0x1C53BB6B, 0x1941A469, 0x1043A770, 0x1254C367};
// What a cluster or a block group holds beside blocks: numbers, and then two that have any size.
constexpr uint64_t kNumberElements[] = {kTimestamp, kReferenceBlock, 0xBF, 0xA7, 0xAB, 0x9B, 0xFA, 0x75A2};
constexpr uint64_t kOtherInnerElements[] = {0x5854, 0x75A1};

constexpr int kLongestNumber = 8;
// The list's size and its checksum.
constexpr size_t kTailBytes = 8;

struct Element {
  uint64_t id;
  // Of its content.
  uint64_t offset;
  // Nothing if it is not stated.
  std::optional<uint64_t> size;
  // The first bytes of its content.
  Bytes start;
};

// A number's leading zeros tell its length. An ID keeps the 1 that ends them.
uint64_t read_number(ByteReader& in, bool is_id = false) {
  const uint8_t first = in.byte();
  require(first != 0, Fault::Damaged, "a number is too long");
  const int more = std::countl_zero(first);
  return uint64_t{is_id ? first : static_cast<uint8_t>(first & (0x7F >> more))} << 8 * more | big_endian(in, more);
}

// Throws Fault::Damaged.
Element element_at(const ByteSource& file, uint64_t offset) {
  const Bytes head = file.read(offset, size_t{4} * kLongestNumber);
  ByteReader in(head);
  const uint64_t id = read_number(in, true);
  const size_t before = in.remaining();
  const uint64_t size = read_number(in);
  const bool is_unknown = size == (uint64_t{1} << 7 * (before - in.remaining())) - 1;
  const uint64_t content = offset + head.size() - in.remaining();
  const ByteSpan rest = in.rest();
  return {id, content, is_unknown ? std::nullopt : std::optional(size), {rest.begin(), rest.end()}};
}

// Goes into each parent whatever size that states, so that a wrong size hides nothing.
class BlockLister {
 public:
  BlockLister(const ByteSource& file, MatroskaTrack track) : file_(file), track_(track) {}

  TrackList list() {
    constexpr uint8_t kClusterMark[] = {0x1F, 0x43, 0xB6, 0x75};
    std::optional<uint64_t> first_damage;
    for (uint64_t at = 0, last_sound = 0; at < file_.size();) {
      try {
        const uint64_t next = take(element_at(file_, at));
        last_sound = std::exchange(at, next);
      } catch (const Error& error) {
        if (error.fault() != Fault::Damaged) throw;
        // The size of the element before may be what is wrong.
        if (!first_damage) first_damage = last_sound;
        last_sound = at = find_bytes(file_, kClusterMark, last_sound + 1);
        if (at < file_.size()) list_.damage = "part of the file is damaged";
        is_cut_ |= at >= file_.size();
      }
    }
    if (is_cut_) list_.damage = text("the file is damaged or cut off after ", list_.entries.size(), " frames");
    if (first_damage && !list_.entries.empty() && list_.entries[0].offset > *first_damage) {
      list_.room_at_start = (list_.entries[0].offset - *first_damage) / Prefix::kShortestAccessUnit;
    }
    return std::move(list_);
  }

 private:
  // Gives the offset of the next element.
  uint64_t take(const Element& element) {
    const uint64_t id = element.id;
    const uint64_t end = element.offset + element.size.value_or(0);
    if (id == kSegment) {
      list_.finished = element.size ? std::optional(true) : std::nullopt;
      is_cut_ = end > file_.size();
    }
    if (id == kCluster) cluster_end_ = end;
    if (id == kSegment || id == kCluster || id == kBlockGroup) return element.offset;
    const auto is_among = [id](std::span<const uint64_t> ids) { return std::ranges::count(ids, id) > 0; };
    const bool is_known = id == kBlock || id == kSimpleBlock || is_among(kOuterElements) ||
                          is_among(kOtherInnerElements) ||
                          (is_among(kNumberElements) && element.size <= kLongestNumber) ||
                          (id == kVoid && (element.offset > cluster_end_ || element.size <= kLongestNumber));
    require(is_known && element.size && end <= file_.size(), Fault::Damaged, "an element is unknown or cut off");
    ByteReader in(element.start);
    if (id == kTimestamp) cluster_time_ = big_endian(in, static_cast<int>(*element.size));
    if (id == kReferenceBlock && is_our_block_) list_.entries.back().key = false;
    if (id == kBlock || id == kSimpleBlock) take_block(element, in);
    return end;
  }

  void take_block(const Element& block, ByteReader& in) {
    const uint64_t number = read_number(in);
    require(number == track_.number || track_.tracks > 1, Fault::Damaged, "a block belongs to no track");
    is_our_block_ = number == track_.number;
    if (!is_our_block_) return;
    is_our_block_ = false;
    const auto time = static_cast<int16_t>(big_endian(in, 2));
    const bool key = block.id == kBlock || (in.byte() & 0x80) != 0;
    if (block.id == kBlock) in.byte();
    const uint64_t header = block.start.size() - in.remaining();
    require(*block.size > header && *block.size <= UINT32_MAX, Fault::Damaged, "a block is empty or too large");
    const auto ticks = static_cast<int64_t>(std::min<uint64_t>(cluster_time_, kLatestTime / 2 / track_.tick)) + time;
    list_.entries.push_back(
        {{ticks * track_.tick}, key, block.offset + header, static_cast<uint32_t>(*block.size - header)});
    is_our_block_ = true;
  }

  const ByteSource& file_;
  const MatroskaTrack track_;
  TrackList list_;
  uint64_t cluster_time_ = 0;
  uint64_t cluster_end_ = 0;
  bool is_our_block_ = false;
  bool is_cut_ = false;
};

void write_longest_size(ByteWriter& out, uint64_t size) {
  out.byte(1);
  for (int shift = 8 * (kLongestNumber - 2); shift >= 0; shift -= 8) out.byte(static_cast<uint8_t>(size >> shift));
}

}  // namespace

uint64_t track_of_block(const ByteSource& file, uint64_t offset) {
  const Bytes start = file.read(offset, kLongestNumber);
  ByteReader in(start);
  return read_number(in);
}

TrackList list_matroska_blocks(const ByteSource& file, MatroskaTrack track) {
  track.tick = std::clamp<int64_t>(track.tick, 1, kSecond);
  return BlockLister(file, track).list();
}

std::array<Patch, 2> matroska_index_patches(ByteSpan header, uint64_t file_size,
                                            const std::vector<TrackEntry>& frames) {
  const std::shared_ptr<const ByteSource> start = borrow_bytes(header);
  const Element first = element_at(*start, 0);
  const uint64_t segment = element_at(*start, first.offset + first.size.value()).offset;

  ByteWriter list;
  list.varint(file_size + 1 + kLongestNumber);
  write_entries(list, frames);
  uint64_t end = 0;
  for (const TrackEntry& frame : frames) list.varint(frame.offset - std::exchange(end, frame.offset + frame.size));

  ByteWriter element;
  element.byte(kVoid);
  write_longest_size(element, list.bytes().size() + kTailBytes);
  element.raw(list.bytes());
  element.word32(static_cast<uint32_t>(list.bytes().size()));
  element.word32(checksum(list.bytes()));
  // The muxer left the most room for the segment's size, which it could not know at the start.
  ByteWriter size;
  write_longest_size(size, file_size + element.bytes().size() - segment);
  return {Patch{file_size, element.take()}, Patch{segment - kLongestNumber, size.take()}};
}

std::optional<std::vector<TrackEntry>> read_matroska_index(const ByteSource& file) {
  if (file.size() < kTailBytes) return std::nullopt;
  try {
    const Bytes tail = file.read(file.size() - kTailBytes, kTailBytes);
    ByteReader words(tail);
    const uint32_t size = words.word32();
    if (size > file.size() - kTailBytes) return std::nullopt;
    // A list says where it lies, so another file's last bytes are not read as one.
    const uint64_t offset = file.size() - kTailBytes - size;
    constexpr size_t kLongestVarint = 10;
    const Bytes start = file.read(offset, kLongestVarint);
    if (ByteReader(start).varint() != offset) return std::nullopt;
    const Bytes list = file.read(offset, size);
    if (checksum(list) != words.word32()) return std::nullopt;
    ByteReader in(list);
    in.varint();
    std::vector<TrackEntry> frames = read_entries(in);
    uint64_t end = 0;
    for (TrackEntry& frame : frames) {
      frame.offset = end + std::min(in.varint(), offset);
      end = frame.offset + frame.size;
      if (end > offset) return std::nullopt;
    }
    return frames;
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    return std::nullopt;
  }
}

}  // namespace mvd
