// SPDX-License-Identifier: LGPL-2.1-or-later
// Finds the frames of an MP4 or Matroska file by their own marks. Both keep a frame as NAL units that follow each
// other, each after a length of four bytes.
#include "common/base/limits.h"
#include "common/session/track.h"
#include "common/stream/length_prefixed.h"
#include "common/stream/nal.h"

namespace mvd {
namespace {

constexpr int kLengthBytes = 4;

struct NalPlace {
  uint64_t start;
  uint64_t end;
};

class SalvagedTrack final : public TrackReader {
 public:
  explicit SalvagedTrack(std::shared_ptr<const ByteSource> source) : source_(std::move(source)) {
    list_.damage = "its frames were found by a search, without the container's index";
    uint64_t end = 0;
    for (uint64_t at = find_bytes(*source_, kUuid, 0); at < source_->size();) {
      if (const std::optional<NalPlace> message = message_around(at, end)) {
        const NalPlace frame = {start_of_frame(message->start, end), end_of_slices(message->end)};
        if (add(frame)) end = frame.end;
      }
      at = find_bytes(*source_, kUuid, std::max(end, at + 1));
    }
    if (!list_.entries.empty()) list_.room_at_start = list_.entries[0].offset / Prefix::kShortestAccessUnit;
  }

  Carriage carriage() const override { return carriage_ == Carriage::None ? Carriage::H264 : carriage_; }
  const TrackList& list() const override { return list_; }

  Bytes packet(size_t index) override {
    const TrackEntry& entry = list_.entries[index];
    return LengthPrefixed(carriage_).annex_b(source_->read(entry.offset, entry.size), false);
  }

 private:
  // The NAL unit whose length is at `start`, if it fits the file. `first` gets its first byte.
  std::optional<NalPlace> nal_at(uint64_t start, uint8_t& first) const {
    const Bytes head = source_->read(start, kLengthBytes + 1);
    if (head.size() <= kLengthBytes) return std::nullopt;
    ByteReader in(head);
    const uint64_t end = start + kLengthBytes + big_endian(in, kLengthBytes);
    first = in.byte();
    const bool is_sound = end > start + kLengthBytes && end <= source_->size() && first < 0x80;
    return is_sound ? std::optional(NalPlace{start, end}) : std::nullopt;
  }

  // Before the UUID come the NAL unit's header, the message's type, and its size as a run of FF and one more byte.
  std::optional<NalPlace> message_around(uint64_t uuid, uint64_t earliest) {
    constexpr size_t kLeastBefore = kLengthBytes + 3;
    for (uint64_t reach = 1024; uuid - earliest >= kLeastBefore; reach *= 16) {
      const uint64_t from = uuid - std::min(reach, uuid - earliest);
      const Bytes before = source_->read(from, uuid - from - 1);
      size_t type = before.size();
      while (type > 0 && before[type - 1] == UINT8_MAX) --type;
      if (type < kLeastBefore && from > earliest && reach < kMaxAccessUnitBytes / UINT8_MAX) continue;
      if (type < kLeastBefore - 1 || before[--type] != kUserDataUnregistered) break;
      constexpr uint8_t kH264Sei = 6;
      constexpr uint8_t kH265Sei = 39 << 1;
      const bool is_h265 = type >= kLengthBytes + 2 && before[type - 2] == kH265Sei && carriage_ != Carriage::H264;
      uint8_t first = 0;
      const auto found = nal_at(from + type - (is_h265 ? 2 : 1) - kLengthBytes, first);
      if (!found || found->end < uuid || first != (is_h265 ? kH265Sei : kH264Sei)) break;
      trying_ = is_h265 ? Carriage::H265 : Carriage::H264;
      return found;
    }
    return std::nullopt;
  }

  // A key frame's parameter sets come before the message. They start at the earliest place from which NAL units lead
  // exactly to it.
  uint64_t start_of_frame(uint64_t message, uint64_t earliest) const {
    constexpr uint64_t kLongestLead = 4096;
    const uint64_t from = message - std::min(kLongestLead, message - std::min(earliest, message));
    const Bytes before = source_->read(from, message - from);
    for (size_t start = 0; start < before.size(); ++start) {
      ByteReader in(ByteSpan(before).subspan(start));
      while (in.remaining() > kLengthBytes) {
        const uint64_t size = big_endian(in, kLengthBytes);
        if (size == 0 || size > in.remaining()) break;
        const ByteSpan nal = in.raw(size);
        if (nal[0] >= 0x80 || is_slice(nal, trying_)) break;
        if (in.at_end()) return from + start;
      }
    }
    return message;
  }

  uint64_t end_of_slices(uint64_t end) const {
    uint8_t first = 0;
    for (auto nal = nal_at(end, first); nal && is_slice({&first, 1}, trying_); nal = nal_at(end, first)) end = nal->end;
    return end;
  }

  bool add(NalPlace frame) {
    if (frame.end - frame.start > kMaxAccessUnitBytes || (carriage_ != Carriage::None && trying_ != carriage_))
      return false;
    const auto size = static_cast<uint32_t>(frame.end - frame.start);
    const Unpacked found = unpack(LengthPrefixed(trying_).annex_b(source_->read(frame.start, size), false), trying_);
    const AccessUnit* unit = found.any_unit();
    if (unit && unit->starts_depth()) rate_ = description_of(*unit).frame_rate;
    if (!unit || !rate_) return false;
    carriage_ = trying_;
    list_.entries.push_back({unit->timing(*rate_), unit->key, frame.start, size});
    // What was taken for its slices may be the next frame.
    return found.unit.has_value();
  }

  std::shared_ptr<const ByteSource> source_;
  TrackList list_;
  Carriage carriage_ = Carriage::None;
  // Of the frame that is being tried.
  Carriage trying_ = Carriage::H264;
  std::optional<Fraction> rate_;
};

}  // namespace

std::unique_ptr<TrackReader> salvage_track(std::shared_ptr<const ByteSource> source) {
  return std::make_unique<SalvagedTrack>(std::move(source));
}

}  // namespace mvd
