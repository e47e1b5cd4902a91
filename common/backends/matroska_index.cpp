// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/backends/matroska_index.h"

#include <bit>
#include <utility>

#include "common/session/entry_list.h"

namespace mvd {
namespace {

enum ElementId : uint64_t {
  kSegment = 0x18538067,
  kCluster = 0x1F43B675,
  kBlockGroup = 0xA0,
  kBlock = 0xA1,
  kSimpleBlock = 0xA3,
  kVoid = 0xEC,
};

constexpr int kLongestNumber = 8;
// The list's size and its checksum.
constexpr size_t kTailBytes = 8;

struct Element {
  uint64_t id;
  // Of its content.
  uint64_t offset;
  uint64_t size;
};

Element element_at(const ByteSource& file, uint64_t offset) {
  const Bytes head = file.read(offset, size_t{2} * kLongestNumber);
  ByteReader in(head);
  // A number's leading zeros tell its length. An ID keeps the 1 that ends them.
  const auto number = [&in](bool is_id) {
    const uint8_t first = in.byte();
    const int more = std::countl_zero(first);
    uint64_t value = is_id ? first : first & (0x7F >> more);
    for (const uint8_t byte : in.raw(more)) value = value << 8 | byte;
    return value;
  };
  const uint64_t id = number(true);
  const uint64_t size = number(false);
  return {id, offset + head.size() - in.remaining(), size};
}

void write_longest_size(ByteWriter& out, uint64_t size) {
  out.byte(1);
  for (int shift = 8 * (kLongestNumber - 2); shift >= 0; shift -= 8) out.byte(static_cast<uint8_t>(size >> shift));
}

}  // namespace

std::vector<Patch> matroska_index_patches(const ByteSource& file, std::vector<TrackEntry> frames) {
  uint64_t segment = 0;
  size_t found = 0;
  for (uint64_t at = 0; at < file.size();) {
    const Element element = element_at(file, at);
    const bool is_parent = element.id == kSegment || element.id == kCluster || element.id == kBlockGroup;
    at = element.offset + (is_parent ? 0 : element.size);
    if (element.id == kSegment) segment = element.offset;
    if ((element.id != kBlock && element.id != kSimpleBlock) || found++ >= frames.size()) continue;
    frames[found - 1].offset = element.offset + kMatroskaBlockHeaderBytes;
    frames[found - 1].size = static_cast<uint32_t>(element.size - kMatroskaBlockHeaderBytes);
  }
  require(found == frames.size() && segment > 0, Fault::Resource, "The file was changed while it was being written.");

  ByteWriter list;
  list.varint(file.size() + 1 + kLongestNumber);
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
  write_longest_size(size, file.size() + element.bytes().size() - segment);
  return {{file.size(), element.take()}, {segment - kLongestNumber, size.take()}};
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
