// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/backends/transport_stream.h"

#include <utility>

#include "common/base/limits.h"
#include "common/stream/nal.h"

namespace mvd {
namespace {

constexpr size_t kPacketBytes = 188;
constexpr uint8_t kSyncByte = 0x47;
constexpr size_t kPesHeaderBytes = 9;

struct TransportPacket {
  uint64_t offset;
  int pid;
  bool starts_pes;
  bool is_random_access = false;
  ByteSpan payload;
};

TransportPacket read_packet(ByteSpan bytes, uint64_t offset) {
  TransportPacket packet = {offset, (bytes[1] & 0x1f) << 8 | bytes[2], (bytes[1] & 0x40) != 0};
  const bool has_adaptation = bytes[3] & 0x20;
  packet.is_random_access = has_adaptation && bytes[4] > 0 && bytes[5] & 0x40;
  if (bytes[3] & 0x10)
    packet.payload = bytes.subspan(std::min<size_t>(has_adaptation ? 5 + bytes[4] : 4, kPacketBytes));
  return packet;
}

bool starts_video(ByteSpan pes) {
  return pes.size() >= kPesHeaderBytes && pes[0] == 0 && pes[1] == 0 && pes[2] == 1 && pes[3] >> 4 == 0xe;
}

// Of 90 kHz, in 33 bits.
std::optional<int64_t> presentation_ticks(ByteSpan pes) {
  if (!starts_video(pes) || !(pes[7] & 0x80) || pes.size() < kPesHeaderBytes + 5) return std::nullopt;
  const ByteSpan bytes = pes.subspan(kPesHeaderBytes);
  return int64_t{bytes[0] >> 1 & 7} << 30 | bytes[1] << 22 | (bytes[2] >> 1) << 15 | bytes[3] << 7 | bytes[4] >> 1;
}

class TransportStream final : public TrackReader {
 public:
  TransportStream(std::shared_ptr<const ByteSource> source, Carriage carriage, int pid,
                  const std::vector<int>& all_pids, TrackList known)
      : source_(std::move(source)), carriage_(carriage), pid_(pid), list_(std::move(known)) {
    find_spacing();
    const bool is_whole = for_packets(0, kLargestRead, [&](const TransportPacket& packet) {
      if (packet.pid == pid_) {
        take(packet);
      } else if (packet.starts_pes && starts_video(packet.payload) && std::ranges::count(all_pids, packet.pid) == 0) {
        list_.damage = "part of the file is damaged";
        list_.room_at_start += list_.entries.empty();
      }
      return true;
    });
    if (is_whole) return;
    list_.damage = "part of the file is damaged or cut off";
    if (!list_.entries.empty() && first_damage_ < list_.entries[0].offset) {
      list_.room_at_start = list_.entries[0].offset / kPacketBytes;
    }
  }

  Carriage carriage() const override { return carriage_; }
  const TrackList& list() const override { return list_; }

  Bytes packet(size_t index) override {
    const TrackEntry& entry = list_.entries[index];
    Bytes pes;
    for_packets(entry.offset, std::min<size_t>(entry.size + entry.size / 8 + 8 * kPacketBytes, kLargestRead),
                [&](const TransportPacket& packet) {
                  if (packet.pid == pid_) pes.insert(pes.end(), packet.payload.begin(), packet.payload.end());
                  return pes.size() < entry.size;
                });
    require(starts_video(pes) && pes.size() >= kPesHeaderBytes + pes[8], Fault::Damaged, "a frame's header is damaged");
    pes.erase(pes.begin(), pes.begin() + static_cast<ptrdiff_t>(kPesHeaderBytes + pes[8]));
    return pes;
  }

 private:
  static constexpr size_t kLargestRead = 1 << 18;

  // Blu-ray puts 4 bytes before each packet, and some receivers 16 after.
  void find_spacing() {
    const Bytes start = source_->read(0, 32 * kPacketBytes);
    size_t most = 0;
    for (const size_t spacing : {kPacketBytes, kPacketBytes + 4, kPacketBytes + 16}) {
      size_t pairs = 0;
      for (size_t at = 0; at + spacing < start.size(); ++at)
        pairs += start[at] == kSyncByte && start[at + spacing] == kSyncByte;
      if (pairs > most) spacing_ = spacing;
      most = std::max(most, pairs);
    }
  }

  // Goes on while `visit` gives true. Says whether all bytes on the way were packets.
  template <class Visit>
  bool for_packets(uint64_t at, size_t read_bytes, Visit visit) {
    bool is_whole = true;
    bool in_step = true;
    if (at == 0 && spacing_ == kPacketBytes + 4) at = 4;
    while (at < source_->size()) {
      const Bytes bytes = source_->read(at, read_bytes + 2 * spacing_);
      if (bytes.size() < kPacketBytes) return false;
      size_t next = 0;
      while (next < read_bytes && next + kPacketBytes <= bytes.size()) {
        // Any byte can look like a sync byte, so after damage it takes two.
        in_step = bytes[next] == kSyncByte &&
                  (in_step || next + spacing_ >= bytes.size() || bytes[next + spacing_] == kSyncByte);
        if (in_step && !visit(read_packet(ByteSpan(bytes).subspan(next, kPacketBytes), at + next))) return is_whole;
        if (!in_step && std::exchange(is_whole, false)) first_damage_ = std::min(first_damage_, at + next);
        next += in_step ? spacing_ : 1;
      }
      at += next;
    }
    return is_whole;
  }

  void take(const TransportPacket& packet) {
    if (packet.starts_pes) {
      // The clock wraps after 26 hours. A time is taken to be the one that is nearest to the last.
      constexpr int64_t kWrap = int64_t{1} << 33;
      if (const std::optional<int64_t> ticks = presentation_ticks(packet.payload)) {
        ticks_ += list_.entries.empty() ? *ticks : ((*ticks - ticks_ + kWrap / 2) & (kWrap - 1)) - kWrap / 2;
        ticks_ = std::clamp(ticks_, -kLatestTime / 100'000, kLatestTime / 100'000);
      }
      const std::vector<Nal> nals =
          split_nals(packet.payload.subspan(std::min(kPesHeaderBytes, packet.payload.size())), carriage_);
      const bool key = packet.is_random_access || std::ranges::any_of(nals, [this](const Nal& nal) {
                         return is_parameter_set(nal.bytes, carriage_);
                       });
      list_.entries.push_back({{ticks_ * 100'000 / 9}, key, packet.offset});
    }
    if (list_.entries.empty()) {
      ++list_.room_at_start;
    } else if (list_.entries.back().size <= kMaxAccessUnitBytes) {
      list_.entries.back().size += packet.payload.size();
    }
  }

  std::shared_ptr<const ByteSource> source_;
  const Carriage carriage_;
  const int pid_;
  TrackList list_;
  size_t spacing_ = kPacketBytes;
  uint64_t first_damage_ = UINT64_MAX;
  int64_t ticks_ = 0;
};

}  // namespace

std::unique_ptr<TrackReader> open_transport_stream(std::shared_ptr<const ByteSource> source, Carriage carriage, int pid,
                                                   const std::vector<int>& all_pids, TrackList known) {
  return std::make_unique<TransportStream>(std::move(source), carriage, pid, all_pids, std::move(known));
}

}  // namespace mvd
