// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/backends/mp4_boxes.h"

#include "common/stream/length_prefixed.h"

namespace mvd {
namespace {

// A box starts with its size and its name. A size of 1 says that one of 64 bits follows, and 0 means to the file's end.
constexpr size_t kBoxHeaderBytes = 8;
constexpr size_t kLargeBoxHeaderBytes = 16;
// What our trailer, a box of free space, holds.
constexpr std::string_view kFinishedMark = "finished";
// The sizes of the boxes in a fragment's header.
constexpr size_t kMfhdBytes = 16;
constexpr size_t kTfhdBytes = 16;
constexpr size_t kTfdtBytes = 20;
constexpr size_t kTrunBytes = 20;
constexpr size_t kBytesPerSample = 16;
constexpr size_t kEmptyMoofBytes = 2 * kBoxHeaderBytes + kMfhdBytes + kTfhdBytes + kTfdtBytes + kTrunBytes;

void put_number(Bytes& out, uint64_t value, int bytes = 4) {
  while (bytes-- > 0) out.push_back(static_cast<uint8_t>(value >> 8 * bytes));
}

void put_box(Bytes& out, uint64_t size, std::string_view name) {
  put_number(out, size);
  out.insert(out.end(), name.begin(), name.end());
}

// A moof, a free box, and the header of an mdat.
size_t fragment_header_bytes(size_t capacity) {
  return kEmptyMoofBytes + capacity * kBytesPerSample + 2 * kBoxHeaderBytes;
}

}  // namespace

Mp4Outline outline_of_mp4(const ByteSource& file) {
  Mp4Outline outline;
  for (uint64_t at = 0, size = 0; at < file.size(); at += size) {
    Bytes head = file.read(at, kLargeBoxHeaderBytes);
    head.resize(kLargeBoxHeaderBytes);
    ByteReader in(head);
    size = big_endian(in, 4);
    const std::string_view name(reinterpret_cast<const char*>(in.raw(4).data()), 4);
    const size_t header = size == 1 ? kLargeBoxHeaderBytes : kBoxHeaderBytes;
    size = size == 1 ? big_endian(in, 8) : size == 0 && name == "mdat" ? file.size() - at : size;
    outline.is_broken = size < header || size > file.size() - at;
    outline.is_fragmented |= name == "moof";
    outline.has_segment_index |= name == "sidx";
    outline.has_trailer = name == "mfra" || (name == "free" && std::ranges::equal(in.rest(), kFinishedMark));
    if (outline.is_broken) break;
    if (name != "mdat") continue;
    if (outline.media_start == 0) outline.media_start = at + header;
    outline.media_end = at + size;
  }
  return outline;
}

size_t FragmentWriter::capacity() const {
  constexpr size_t kSamplesPerFragment = 32;
  return sink_.can_rewrite() ? kSamplesPerFragment : 1;
}

Bytes FragmentWriter::header() const {
  constexpr uint32_t kBaseIsMoof = 0x020000;
  constexpr uint32_t kVersionOne = 1 << 24;
  constexpr uint32_t kHasOffsetAndAllOfEachSample = 0xf01;
  constexpr uint32_t kKeySample = 0x02000000;
  constexpr uint32_t kDependentSample = 0x01010000;
  const std::span<const Mp4Sample> own = std::span(samples_).subspan(first_sample_);
  const size_t listed = own.size() * kBytesPerSample;
  const size_t size = fragment_header_bytes(capacity());
  Bytes out;
  put_box(out, kEmptyMoofBytes + listed, "moof");
  put_box(out, kMfhdBytes, "mfhd");
  put_number(out, fragments_, 8);
  put_box(out, kBoxHeaderBytes + kTfhdBytes + kTfdtBytes + kTrunBytes + listed, "traf");
  put_box(out, kTfhdBytes, "tfhd");
  for (const uint32_t word : {kBaseIsMoof, 1U}) put_number(out, word);
  put_box(out, kTfdtBytes, "tfdt");
  put_number(out, kVersionOne);
  put_number(out, own[0].dts - samples_[0].dts, 8);
  put_box(out, kTrunBytes + listed, "trun");
  for (const uint64_t word : {uint64_t{kHasOffsetAndAllOfEachSample}, uint64_t{own.size()}, uint64_t{size}})
    put_number(out, word);
  for (const Mp4Sample& sample : own) {
    put_number(out, sample.duration);
    put_number(out, sample.size);
    put_number(out, sample.key ? kKeySample : kDependentSample);
    put_number(out, std::max<int64_t>(sample.pts - sample.dts, 0));
  }
  put_box(out, size - kBoxHeaderBytes - out.size(), "free");
  out.resize(size - kBoxHeaderBytes);
  put_box(out, kBoxHeaderBytes + own.back().offset + own.back().size - own[0].offset, "mdat");
  return out;
}

void FragmentWriter::add(Mp4Sample sample, ByteSpan bytes) {
  constexpr uint64_t kFullFragmentBytes = 1 << 26;
  const bool is_full = samples_.size() - first_sample_ == capacity() || end_ - fragment_offset_ > kFullFragmentBytes;
  if (!samples_.empty()) samples_.back().duration = std::max<int64_t>(sample.dts - samples_.back().dts, 1);
  if (samples_.empty() || is_full) {
    if (!samples_.empty() && sink_.can_rewrite()) sink_.write(fragment_offset_, header());
    ++fragments_;
    fragment_offset_ = end_;
    first_sample_ = samples_.size();
    end_ += fragment_header_bytes(capacity());
  }
  sample.offset = end_;
  sample.size = static_cast<uint32_t>(bytes.size());
  // The header comes last where it can, so that it never lists a sample that is not there.
  if (sink_.can_rewrite()) sink_.write(end_, bytes);
  samples_.push_back(sample);
  sink_.write(fragment_offset_, header());
  if (!sink_.can_rewrite()) sink_.write(end_, bytes);
  end_ += bytes.size();
}

void FragmentWriter::add_trailer() {
  Bytes out;
  put_box(out, kBoxHeaderBytes + kFinishedMark.size(), "free");
  out.insert(out.end(), kFinishedMark.begin(), kFinishedMark.end());
  sink_.write(end_, out);
}

Bytes large_media_header(uint64_t size) {
  Bytes out;
  put_box(out, 1, "mdat");
  put_number(out, size, 8);
  return out;
}

}  // namespace mvd
