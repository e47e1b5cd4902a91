// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/backends/avformat_sound.h"

#include <map>
#include <optional>
#include <utility>

#include "common/backends/avformat_demuxer.h"

namespace mvd {
namespace {

void check_sound(int status) {
  require(status >= 0, Fault::Unsupported, "The sound cannot be copied: ", av_error_text(status), ".");
}

struct CloseOutput {
  void operator()(AVFormatContext* context) const {
    avio_closep(&context->pb);
    avformat_free_context(context);
  }
};

}  // namespace

int copy_sound(const std::string& recording, const std::string& source, const std::string& out, bool ends_with_video) {
  Demuxer video(open_file(recording));
  Demuxer sound(open_file(source));
  AVFormatContext* context = nullptr;
  check_sound(avformat_alloc_output_context2(&context, nullptr, nullptr, out.c_str()));
  const std::unique_ptr<AVFormatContext, CloseOutput> output(context);
  silence(*context);
  context->flags |= AVFMT_FLAG_BITEXACT;
  av_dict_set(&context->metadata, "comment", kRecordingComment.data(), 0);
  const auto add = [context](const AVStream& from) {
    AVStream* to = avformat_new_stream(context, nullptr);
    if (!to || avcodec_parameters_copy(to->codecpar, from.codecpar) < 0) throw std::bad_alloc();
    to->codecpar->codec_tag = 0;
    to->time_base = from.time_base;
    to->avg_frame_rate = from.avg_frame_rate;
    to->disposition = from.disposition;
    av_dict_copy(&to->metadata, from.metadata, 0);
    return to;
  };
  AVStream* pictures = add(video.video());
  std::map<int, AVStream*> tracks;
  for (AVStream* stream : std::span(sound.context().streams, sound.context().nb_streams)) {
    if (stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO) tracks[stream->index] = add(*stream);
  }
  if (tracks.empty()) return 0;

  const AvPacket picture = make_packet();
  const AvPacket samples = make_packet();
  require(Demuxer(open_file(source)).next(*picture) && picture->pts != AV_NOPTS_VALUE, Fault::Unsupported,
          "The sound cannot be copied: its video has no times.");
  const int64_t origin = picture->pts;
  const AVRational origin_base = sound.video().time_base;
  sound.video().discard = AVDISCARD_ALL;
  for (const auto& track : tracks) sound.context().streams[track.first]->discard = AVDISCARD_DEFAULT;
  check_sound(avio_open(&context->pb, ("file:" + out).c_str(), AVIO_FLAG_WRITE));
  check_sound(avformat_write_header(context, nullptr));

  std::map<int, int64_t> last_times;
  const auto next_sound = [&] {
    while (sound.next_of_any(*samples)) {
      if (!tracks.contains(samples->stream_index)) continue;
      const AVRational base = sound.context().streams[samples->stream_index]->time_base;
      require(samples->pts != AV_NOPTS_VALUE, Fault::Unsupported, "The sound cannot be copied: it has no times.");
      samples->dts = samples->pts -= av_rescale_q(origin, origin_base, base);
      // Matroska need not say how long a packet lasts, and MP4 hides a last one that has no length.
      const int64_t before =
          std::exchange(last_times.try_emplace(samples->stream_index, samples->pts).first->second, samples->pts);
      if (samples->duration <= 0) samples->duration = samples->pts - before;
      av_packet_rescale_ts(samples.get(), base, tracks[samples->stream_index]->time_base);
      samples->stream_index = tracks[samples->stream_index]->index;
      return true;
    }
    return false;
  };
  bool has_sound = next_sound();
  const auto write_sound_before = [&](std::optional<int64_t> time) {
    for (; has_sound; has_sound = next_sound()) {
      const AVRational base = context->streams[samples->stream_index]->time_base;
      if (time && av_compare_ts(samples->pts, base, *time, pictures->time_base) >= 0) return;
      check_sound(av_interleaved_write_frame(context, samples.get()));
    }
  };
  while (video.next(*picture)) {
    av_packet_rescale_ts(picture.get(), video.video().time_base, pictures->time_base);
    picture->stream_index = pictures->index;
    const int64_t end = picture->dts + picture->duration;
    check_sound(av_interleaved_write_frame(context, picture.get()));
    write_sound_before(end);
  }
  if (!ends_with_video) write_sound_before(std::nullopt);
  check_sound(av_write_trailer(context));
  check_sound(avio_closep(&context->pb));
  return static_cast<int>(tracks.size());
}

}  // namespace mvd
