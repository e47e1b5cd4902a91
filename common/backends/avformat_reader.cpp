// SPDX-License-Identifier: LGPL-2.1-or-later
// libavformat says where each frame is. Those of MP4 and Matroska are then read straight from there.
#include <utility>

#include "common/backends/avformat_demuxer.h"
#include "common/backends/factories.h"
#include "common/backends/matroska_index.h"
#include "common/base/limits.h"
#include "common/session/track.h"
#include "common/stream/length_prefixed.h"

namespace mvd {
namespace {

class AvTrackReader final : public TrackReader {
 public:
  explicit AvTrackReader(std::shared_ptr<const ByteSource> source) : source_(std::move(source)), demuxer_(source_) {
    const AVCodecParameters& video = *demuxer_.video().codecpar;
    carriage_ = video.codec_id == AV_CODEC_ID_H264 ? Carriage::H264 : Carriage::H265;
    if (demuxer_.kind() != Demuxer::Kind::TransportStream) {
      framing_.emplace(ByteSpan(video.extradata, video.extradata_size), carriage_);
    }
    const bool any = demuxer_.next(*packet_);
    // An index has decoding times alone, which are the frames' times unless they are reordered.
    if (any && demuxer_.kind() == Demuxer::Kind::Mp4 && packet_->pts == packet_->dts) {
      list_index();
    } else if (any && !take_matroska_index()) {
      list_packets();
    }
    const size_t whole = std::ranges::find_if(entries_,
                                              [this](const TrackEntry& entry) {
                                                return framing_ && entry.offset + entry.size > source_->size();
                                              }) -
                         entries_.begin();
    if (whole < entries_.size()) damage_ = text("the file is cut off after ", whole, " frames");
    entries_.resize(whole);
  }

  Carriage carriage() const override { return carriage_; }
  const std::vector<TrackEntry>& entries() const override { return entries_; }
  std::string damage() const override { return damage_; }

  Bytes packet(size_t index) override {
    const TrackEntry& entry = entries_[index];
    require(entry.size <= kMaxAccessUnitBytes, Fault::Limit, "A coded frame passes the limit of 1 GiB.");
    if (framing_) return framing_->annex_b(source_->read(entry.offset, entry.size), entry.key);
    if (index != next_) demuxer_.jump_to(static_cast<int64_t>(entry.offset));
    next_ = SIZE_MAX;
    require(demuxer_.next(*packet_) && static_cast<uint64_t>(packet_->pos) == entry.offset, Fault::Damaged,
            "a frame is not where it was found");
    next_ = index + 1;
    return {packet_->data, packet_->data + packet_->size};
  }

 private:
  int64_t nanoseconds(int64_t ticks) const {
    return std::clamp(av_rescale_q(ticks, demuxer_.video().time_base, {1, kSecond}), -kLatestTime, kLatestTime);
  }

  void list_index() {
    const std::vector<AVIndexEntry> index = demuxer_.index();
    entries_.reserve(index.size());
    int64_t duration = nanoseconds(packet_->duration);
    for (const AVIndexEntry& sample : index) {
      const int64_t pts = nanoseconds(sample.timestamp);
      if (!entries_.empty())
        duration = entries_.back().timing.duration = std::max<int64_t>(pts - entries_.back().timing.pts, 0);
      entries_.push_back({{pts, duration},
                          (sample.flags & AVINDEX_KEYFRAME) != 0,
                          static_cast<uint64_t>(std::max<int64_t>(sample.pos, 0)),
                          static_cast<uint32_t>(sample.size)});
    }
  }

  bool take_matroska_index() {
    if (demuxer_.kind() != Demuxer::Kind::Matroska) return false;
    std::optional<std::vector<TrackEntry>> listed = read_matroska_index(*source_);
    // An editor may have moved the frames and kept the list.
    if (!listed || std::cmp_not_equal(listed->front().offset, packet_->pos + kMatroskaBlockHeaderBytes)) return false;
    entries_ = std::move(*listed);
    return true;
  }

  void list_packets() {
    const bool is_matroska = demuxer_.kind() == Demuxer::Kind::Matroska;
    // A demuxer passes over damage with no word, but the frames' own numbers show a gap.
    uint32_t lowest = UINT32_MAX;
    uint32_t highest = 0;
    int64_t end = 0;
    do {
      const AVPacket& packet = *packet_;
      const int64_t before = entries_.empty() ? 0 : entries_.back().timing.pts;
      const Timing timing = {packet.pts == AV_NOPTS_VALUE ? before : nanoseconds(packet.pts),
                             std::max<int64_t>(nanoseconds(packet.duration), 0)};
      entries_.push_back(
          {timing, (packet.flags & AV_PKT_FLAG_KEY) != 0,
           static_cast<uint64_t>(std::max<int64_t>(packet.pos, 0) + (is_matroska ? kMatroskaBlockHeaderBytes : 0)),
           static_cast<uint32_t>(packet.size)});
      end = std::max(end, timing.pts + timing.duration);
      if (packet.flags & AV_PKT_FLAG_CORRUPT) damage_ = "part of the file is damaged or cut off";
      if (const std::optional<uint32_t> number = number_of({packet.data, static_cast<size_t>(packet.size)})) {
        lowest = std::min(lowest, *number);
        highest = std::max(highest, *number);
      }
    } while (demuxer_.next(*packet_));
    if (lowest <= highest && highest - lowest >= entries_.size()) {
      damage_ = text(highest - lowest + 1 - entries_.size(), " frames are missing");
    }
    const int64_t claimed = demuxer_.context().duration;
    const int64_t last_two = end - entries_[entries_.size() - std::min<size_t>(2, entries_.size())].timing.pts;
    if (is_matroska && claimed != AV_NOPTS_VALUE &&
        (end + last_two / 4) / (kSecond / AV_TIME_BASE) + AV_TIME_BASE / 1000 < claimed) {
      damage_ = text("the file is cut off after ", entries_.size(), " frames");
    }
  }

  std::optional<uint32_t> number_of(ByteSpan bytes) const {
    try {
      const Unpacked unpacked =
          framing_ ? unpack(framing_->annex_b(bytes, false), carriage_) : unpack(bytes, carriage_);
      return unpacked.any_unit() ? std::optional(unpacked.any_unit()->number) : std::nullopt;
    } catch (const Error&) {
      // It is reported when the frame is read.
      return std::nullopt;
    }
  }

  std::shared_ptr<const ByteSource> source_;
  Demuxer demuxer_;
  AvPacket packet_ = make_packet();
  Carriage carriage_;
  std::optional<LengthPrefixed> framing_;
  std::vector<TrackEntry> entries_;
  std::string damage_;
  // The frame that the demuxer would give next.
  size_t next_ = SIZE_MAX;
};

}  // namespace

std::unique_ptr<TrackReader> open_avformat_reader(std::shared_ptr<const ByteSource> source) {
  return std::make_unique<AvTrackReader>(std::move(source));
}

}  // namespace mvd
