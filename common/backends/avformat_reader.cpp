// SPDX-License-Identifier: LGPL-2.1-or-later
// libavformat says what tracks a file has, and where MP4 keeps each frame. Frames are then read straight from the file,
// so no demuxer stays open.
#include <set>
#include <utility>

#include "common/backends/avformat_demuxer.h"
#include "common/backends/factories.h"
#include "common/backends/matroska.h"
#include "common/backends/mp4_boxes.h"
#include "common/backends/transport_stream.h"
#include "common/stream/length_prefixed.h"

namespace mvd {
namespace {

// Of MP4 or Matroska.
class SampleReader final : public TrackReader {
 public:
  SampleReader(std::shared_ptr<const ByteSource> source, Carriage carriage, ByteSpan configuration, TrackList list)
      : source_(std::move(source)), carriage_(carriage), framing_(configuration, carriage), list_(std::move(list)) {}

  Carriage carriage() const override { return carriage_; }
  const TrackList& list() const override { return list_; }

  Bytes packet(size_t index) override {
    const TrackEntry& entry = list_.entries[index];
    return framing_.annex_b(source_->read(entry.offset, entry.size), entry.key);
  }

 private:
  std::shared_ptr<const ByteSource> source_;
  Carriage carriage_;
  LengthPrefixed framing_;
  TrackList list_;
};

int64_t time_of(const Demuxer& demuxer, int64_t ticks) {
  return std::clamp(av_rescale_q(ticks, demuxer.video().time_base, {1, kSecond}), -kLatestTime, kLatestTime);
}

// What a file with no end says of that.
std::optional<bool> finished_without_end(const Demuxer& demuxer) {
  const AVDictionaryEntry* comment = av_dict_get(demuxer.context().metadata, "comment", nullptr, 0);
  return comment && comment->value == kRecordingComment ? std::optional(false) : std::nullopt;
}

// Each frame lasts until the next, where they are in order.
void fill_durations(std::vector<TrackEntry>& entries, int64_t usual) {
  const bool in_order = std::ranges::is_sorted(entries, {}, [](const TrackEntry& entry) { return entry.timing.pts; });
  for (size_t i = 0; i < entries.size(); ++i) {
    if (in_order && i + 1 < entries.size()) usual = entries[i + 1].timing.pts - entries[i].timing.pts;
    entries[i].timing.duration = std::max<int64_t>(usual, 0);
  }
}

std::vector<TrackEntry> list_mp4_samples(Demuxer& demuxer, const Mp4Outline& outline) {
  std::vector<TrackEntry> entries;
  const auto add = [&](int64_t ticks, bool key, int64_t offset, int size) {
    entries.push_back({{time_of(demuxer, ticks)},
                       key,
                       static_cast<uint64_t>(std::max<int64_t>(offset, 0)),
                       static_cast<uint32_t>(size)});
  };
  const AvPacket packet = make_packet();
  const bool any = demuxer.next(*packet);
  const int64_t duration = any ? time_of(demuxer, packet->duration) : 0;
  // An index has decoding times alone, which are the frames' times unless they are reordered.
  if (any && (packet->pts != packet->dts || outline.has_segment_index)) {
    do {
      add(packet->pts == AV_NOPTS_VALUE ? 0 : packet->pts, packet->flags & AV_PKT_FLAG_KEY, packet->pos,
          packet->flags & AV_PKT_FLAG_CORRUPT ? INT_MAX : packet->size);
    } while (demuxer.next(*packet));
  }
  // The library stops at a packet that it cannot read.
  const std::vector<AVIndexEntry> index = demuxer.index();
  entries.reserve(index.size());
  for (size_t i = entries.size(); i < index.size(); ++i) {
    add(index[i].timestamp, index[i].flags & AVINDEX_KEYFRAME, index[i].pos, index[i].size);
  }
  fill_durations(entries, duration);
  return entries;
}

TrackList list_mp4(Demuxer& demuxer, const ByteSource& file) {
  const Mp4Outline outline = outline_of_mp4(file);
  TrackList list = {list_mp4_samples(demuxer, outline)};
  std::vector<TrackEntry>& entries = list.entries;
  // After some damage to the header, the library lists a fragment twice.
  if (!std::ranges::is_sorted(entries, {}, &TrackEntry::offset)) {
    std::set<uint64_t> seen;
    const auto is_repeated = [&seen](const TrackEntry& entry) { return !seen.insert(entry.offset).second; };
    if (outline.is_fragmented && std::erase_if(entries, is_repeated) > 0) list.damage = "its index is damaged";
  }
  list.finished = !outline.is_fragmented || outline.has_trailer ? true : finished_without_end(demuxer);
  if (outline.is_fragmented && !entries.empty()) {
    const bool is_alone = demuxer.context().nb_streams == 1;
    if (is_alone && entries[0].offset > outline.media_start) {
      list.room_at_start = (entries[0].offset - outline.media_start) / Prefix::kShortestAccessUnit;
    }
    if (outline.is_broken || (is_alone && entries.back().offset + entries.back().size < outline.media_end)) {
      list.damage = text("the file is damaged or cut off after ", entries.size(), " frames");
    }
  } else if (std::cmp_not_equal(demuxer.video().nb_frames, entries.size())) {
    list.damage = "its index is damaged";
  }
  const auto is_beyond = [&file](const TrackEntry& entry) { return entry.offset + entry.size > file.size(); };
  if (!entries.empty() && is_beyond(entries.back())) {
    while (!entries.empty() && is_beyond(entries.back())) entries.pop_back();
    list.damage = text("the file is cut off after ", entries.size(), " frames");
  }
  return list;
}

TrackList list_matroska(Demuxer& demuxer, const ByteSource& file) {
  const AvPacket first = make_packet();
  const bool any = demuxer.next(*first) && first->pos >= 0;
  const unsigned tracks = demuxer.context().nb_streams;
  // An editor may have moved the frames and kept the list.
  if (auto listed = tracks == 1 ? read_matroska_index(file) : std::nullopt;
      listed && (!any || std::ranges::count(*listed, uint64_t{0} + first->pos + kMatroskaBlockHeaderBytes,
                                            &TrackEntry::offset))) {
    return {.entries = std::move(*listed), .is_checked = true, .finished = true};
  }
  const uint64_t number = any ? track_of_block(file, first->pos) : demuxer.video().index + 1;
  TrackList list = list_matroska_blocks(file, {number, tracks, time_of(demuxer, 1)});
  if (!list.finished) list.finished = finished_without_end(demuxer);
  fill_durations(list.entries, any ? time_of(demuxer, first->duration) : 0);
  return list;
}

std::unique_ptr<TrackReader> open_chosen_track(const std::shared_ptr<const ByteSource>& source, Demuxer& demuxer) {
  std::vector<std::string> others;
  std::vector<int> ids;
  for (const AVStream* stream : std::span(demuxer.context().streams, demuxer.context().nb_streams)) {
    ids.push_back(stream->id);
    if (stream == &demuxer.video()) continue;
    const char* kind = av_get_media_type_string(stream->codecpar->codec_type);
    others.push_back(text(kind ? kind : "data", " (", avcodec_get_name(stream->codecpar->codec_id), ")"));
  }
  const AVCodecParameters& video = *demuxer.video().codecpar;
  const Carriage carriage = video.codec_id == AV_CODEC_ID_H264 ? Carriage::H264 : Carriage::H265;
  if (demuxer.kind() == Demuxer::Kind::TransportStream) {
    return open_transport_stream(source, carriage, demuxer.video().id, ids, {.other_tracks = others});
  }
  TrackList list = demuxer.kind() == Demuxer::Kind::Mp4 ? list_mp4(demuxer, *source) : list_matroska(demuxer, *source);
  list.other_tracks = std::move(others);
  return std::make_unique<SampleReader>(source, carriage, ByteSpan(video.extradata, video.extradata_size),
                                        std::move(list));
}

bool has_depth(TrackReader& track) {
  try {
    return track.find_description().has_value();
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    return false;
  }
}

}  // namespace

// The first track that has depth, or else the first that could.
std::unique_ptr<TrackReader> open_avformat_reader(std::shared_ptr<const ByteSource> source) {
  Demuxer demuxer(source);
  std::unique_ptr<TrackReader> first = open_chosen_track(source, demuxer);
  if (demuxer.choices() == 1 || has_depth(*first)) return first;
  // Each try reads the container again.
  constexpr int kMostTries = 16;
  for (int choice = 1; choice < std::min(demuxer.choices(), kMostTries); ++choice) {
    Demuxer again(source, choice);
    if (std::unique_ptr<TrackReader> track = open_chosen_track(source, again); has_depth(*track)) return track;
  }
  return first;
}

}  // namespace mvd
