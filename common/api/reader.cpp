// SPDX-License-Identifier: LGPL-2.1-or-later
// Recordings and single maps, read.
#include <cstdio>

#include "common/api/frame_parts.h"
#include "common/session/recording_reader.h"
#include "common/stream/length_prefixed.h"

using namespace mvd;
using namespace mvd::api;

struct mvd_reader {
  mvd_reader(std::unique_ptr<TrackReader> track, const OptionValues& values, bool checks_frames)
      : recording(std::move(track), DecoderSettings::of(values), backends(), checks_frames) {
    if (recording.damage().empty()) return;
    recording.notes().add({"damaged"_note, text("Part of this recording is lost: ", recording.damage(), ".")});
  }

  RecordingReader recording;
  const Codec& codec = find_codec(recording.description().codec);
  Packet picture;
};

namespace {

// The decoder's options, and one more that is true or false.
std::pair<OptionValues, bool> reader_options(mvd_options options, const char* name) {
  OptionList known = decoder_options(nullptr);
  known.push_back({.name = name, .type = OptionType::Boolean, .highest = 1});
  const OptionValues values = GivenOptions(options).rest(known);
  return {values, values.get(known.back()) != 0};
}

mvd_reader* open_reader(const std::shared_ptr<const ByteSource>& source, mvd_options options) {
  const auto [values, salvages] = reader_options(options, "salvage");
  return new mvd_reader(salvages ? salvage_track(source) : open_track(source, backends()), values, true);
}

class CallerSource final : public ByteSource {
 public:
  explicit CallerSource(const mvd_source& source) : source_(source) {
    require(source.read != nullptr, Fault::Settings, "The source's read function is NULL.");
  }

  uint64_t size() const override { return source_.size; }

  Bytes read(uint64_t offset, size_t count) const override {
    Bytes bytes(std::min<uint64_t>(count, size() - std::min(offset, size())));
    require(bytes.empty() || source_.read(source_.user, offset, bytes.data(), bytes.size()) == 0, Fault::Resource,
            "The source failed to give ", bytes.size(), " bytes at ", offset, ".");
    return bytes;
  }

 private:
  mvd_source source_;
};

class CallerTrack final : public TrackReader {
 public:
  explicit CallerTrack(const mvd_track& track) : read_(track.read), user_(track.user) {
    const std::string_view carriage = &given(track.carriage, "carriage");
    require(carriage == "h264" || carriage == "h265", Fault::Settings, "A track's carriage is h264 or h265.");
    require(read_ && (track.samples || track.count == 0), Fault::Settings,
            "The track's samples or read function is NULL.");
    carriage_ = carriage == "h264" ? Carriage::H264 : Carriage::H265;
    if (track.configuration) framing_.emplace(ByteSpan(track.configuration, track.configuration_size), carriage_);
    for (const mvd_sample& sample : std::span(track.samples, track.count)) {
      list_.entries.push_back({{std::clamp(sample.pts_ns, -kLatestTime, kLatestTime), sample.duration_ns},
                               sample.key != 0,
                               0,
                               sample.size});
    }
  }

  Carriage carriage() const override { return carriage_; }
  const TrackList& list() const override { return list_; }

  Bytes packet(size_t index) override {
    const TrackEntry& entry = list_.entries[index];
    Bytes bytes(entry.size);
    const int result = read_(user_, index, bytes.data(), bytes.size());
    require(result != MVD_ERROR_DAMAGED, Fault::Damaged, "a frame is missing from the file");
    require(result == 0, Fault::Resource, "The track failed to give sample ", index, ".");
    return framing_ ? framing_->annex_b(bytes, entry.key) : bytes;
  }

 private:
  decltype(mvd_track::read) read_;
  void* user_;
  Carriage carriage_;
  std::optional<LengthPrefixed> framing_;
  TrackList list_;
};

size_t checked(const mvd_reader* reader, int64_t index) {
  const size_t count = given(reader, "reader").recording.size();
  require(index >= 0 && static_cast<uint64_t>(index) < count, Fault::Settings, "There is no frame ", index,
          ": the recording has ", count, ".");
  return static_cast<size_t>(index);
}

}  // namespace

mvd_status mvd_decode(const uint8_t* bytes, size_t size, mvd_options options, mvd_frame** frame, mvd_error* error) {
  return create(frame, error, [&] {
    StreamDecoder decoder(DecoderSettings::of(GivenOptions(options).rest(decoder_options(nullptr))), Carriage::None,
                          backends());
    DecodeResult result = decoder.decode({size ? &given(bytes, "bytes") : nullptr, size}, 0);
    require(result.warning.empty(), Fault::Damaged, result.warning);
    if (result.frames.empty()) result = decoder.drain();
    require(!result.frames.empty() && result.frames[0].state == DecodedFrame::State::Whole, Fault::Damaged,
            "it is no whole map");
    mvd_frame* map = new_frame(std::move(result.frames[0]));
    map->timed = false;
    return map;
  });
}

mvd_status mvd_reader_open(const char* path, mvd_options options, mvd_reader** reader, mvd_error* error) {
  return create(reader, error, [&] { return open_reader(open_file(&given(path, "path")), options); });
}

mvd_status mvd_reader_open_source(const mvd_source* source, mvd_options options, mvd_reader** reader,
                                  mvd_error* error) {
  return create(reader, error,
                [&] { return open_reader(std::make_shared<CallerSource>(given(source, "source")), options); });
}

mvd_status mvd_reader_open_track(const mvd_track* track, mvd_options options, mvd_reader** reader, mvd_error* error) {
  return create(reader, error, [&] {
    const auto [values, checks_frames] = reader_options(options, "check-frames");
    return new mvd_reader(std::make_unique<CallerTrack>(given(track, "track")), values, checks_frames);
  });
}

void mvd_reader_free(mvd_reader* reader) {
  delete reader;
}

int64_t mvd_reader_frames(const mvd_reader* reader) {
  return reader ? static_cast<int64_t>(reader->recording.size()) : 0;
}

void mvd_reader_info(const mvd_reader* reader, mvd_stream_info* info) {
  if (!reader || !info) return;
  const Description& description = reader->recording.description();
  *info = {{},
           static_cast<int>(description.layout.views.size()),
           description.frame_rate.numerator,
           description.frame_rate.denominator,
           !description.structure.depth_stands_alone()};
  std::snprintf(info->codec, sizeof info->codec, "%s", reader->codec.name);
}

void mvd_reader_describe_picture(const mvd_reader* reader, int view, mvd_role role, mvd_picture* picture) {
  if (!picture) return;
  *picture = {};
  guarded(nullptr, [&] {
    *picture = describe(given(reader, "reader").recording.description().layout.views.at(view), role_of(role));
  });
}

const char* mvd_reader_damage(const mvd_reader* reader) {
  return reader ? reader->recording.damage().c_str() : "";
}

int mvd_reader_finished(const mvd_reader* reader) {
  const std::optional<bool> finished = reader ? reader->recording.track().finished : std::nullopt;
  return finished ? *finished : -1;
}

const char* mvd_reader_other_track(const mvd_reader* reader, int index) {
  if (!reader) return nullptr;
  const std::vector<std::string>& others = reader->recording.track().other_tracks;
  return index >= 0 && index < std::ssize(others) ? others[index].c_str() : nullptr;
}

void mvd_reader_take_notes(mvd_reader* reader, mvd_note_callback callback, void* user) {
  if (reader) report(reader->recording.notes().take(), callback, user);
}

mvd_status mvd_reader_timing(const mvd_reader* reader, int64_t index, int64_t* pts_ns, int64_t* duration_ns,
                             mvd_error* error) {
  return guarded(error, [&] {
    const size_t place = checked(reader, index);
    const Timing timing = reader->recording.timing(place);
    if (pts_ns) *pts_ns = timing.pts;
    if (duration_ns) *duration_ns = timing.duration;
  });
}

mvd_status mvd_reader_read(mvd_reader* reader, int64_t index, unsigned wanted, mvd_frame** frame, mvd_error* error) {
  return create(frame, error, [&] {
    const size_t place = checked(reader, index);
    require(wanted <= MVD_WANT_ALL, Fault::Settings, wanted, " is no sum of MVD_WANT_ values.");
    const Parts parts = {(wanted & MVD_WANT_TEXTURE) != 0, (wanted & MVD_WANT_DEPTH) != 0,
                         (wanted & MVD_WANT_EXTRAS) != 0};
    return new_frame(reader->recording.read(place, parts));
  });
}

mvd_status mvd_reader_locate(const mvd_reader* reader, int64_t index, int64_t* place, int64_t* key_place,
                             mvd_error* error) {
  return guarded(error, [&] {
    const size_t frame = checked(reader, index);
    const size_t own = reader->recording.place_of(frame);
    if (place) *place = static_cast<int64_t>(own);
    if (key_place) *key_place = static_cast<int64_t>(reader->recording.key_place_before(own));
  });
}

mvd_status mvd_reader_base_picture(mvd_reader* reader, int64_t place, mvd_packet* picture, mvd_error* error) {
  return guarded(error, [&] {
    const size_t own = checked(reader, place);
    reader->picture = reader->recording.base_picture(own);
    given(picture, "picture") = to_api(reader->picture);
  });
}

mvd_status mvd_reader_count(mvd_reader* reader, mvd_counter_callback callback, void* user, mvd_error* error) {
  return guarded(error,
                 [&] { report(given(reader, "reader").recording.count_bytes(), &given(callback, "callback"), user); });
}
