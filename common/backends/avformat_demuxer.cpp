// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/backends/avformat_demuxer.h"

#include <algorithm>
#include <utility>

namespace mvd {

Demuxer::Demuxer(std::shared_ptr<const ByteSource> source, int choice)
    : source_(std::move(source)), io_(make_io(this, read, nullptr, seek)) {
  constexpr size_t kProbeBytes = 4096;
  Bytes start = source_->read(0, kProbeBytes);
  AVProbeData probe = {"", nullptr, static_cast<int>(start.size())};
  start.resize(start.size() + AVPROBE_PADDING_SIZE);
  probe.buf = start.data();
  auto* format = av_probe_input_format(&probe, 1);
  // Other formats, such as playlists, would open whatever they name.
  const auto is = [format](const char* name) { return format && format == av_find_input_format(name); };
  require(is("mp4") || is("matroska") || is("mpegts"), Fault::Unsupported,
          "This is not a recording: it is none of .mvd, MP4, Matroska and MPEG-TS.");
  kind_ = is("mp4") ? Kind::Mp4 : is("matroska") ? Kind::Matroska : Kind::TransportStream;

  AVFormatContext* context = avformat_alloc_context();
  if (!context) throw std::bad_alloc();
  silence(*context);
  context->pb = io_.get();
  context->flags |= AVFMT_FLAG_NOPARSE | AVFMT_FLAG_NOFILLIN;
  // An edit list shifts the times, and hides no frame.
  AVDictionary* options = nullptr;
  av_dict_set(&options, "advanced_editlist", "0", 0);
  const int status = avformat_open_input(&context, "", format, &options);
  av_dict_free(&options);
  context_.reset(context);
  rethrow();
  require(status >= 0, Fault::Damaged, "the container cannot be read; it may be cut off before its index");
  for (AVStream* stream : std::span(context->streams, context->nb_streams)) {
    const AVCodecID codec = stream->codecpar->codec_id;
    if ((codec == AV_CODEC_ID_H264 || codec == AV_CODEC_ID_HEVC) && choices_++ == choice) video_ = stream;
    if (stream != video_) stream->discard = AVDISCARD_ALL;
  }
  require(video_ != nullptr, Fault::Unsupported, "This is not a recording of ours: it has no H.264 or H.265 video.");
}

bool Demuxer::next(AVPacket& packet) {
  int status = 0;
  do {
    av_packet_unref(&packet);
    status = av_read_frame(context_.get(), &packet);
  } while (status >= 0 && packet.stream_index != video_->index);
  rethrow();
  return status >= 0;
}

std::vector<AVIndexEntry> Demuxer::index() const {
#if LIBAVFORMAT_VERSION_MAJOR >= 59
  std::vector<AVIndexEntry> entries(avformat_index_get_entries_count(video_));
  for (size_t i = 0; i < entries.size(); ++i) entries[i] = *avformat_index_get_entry(video_, static_cast<int>(i));
  return entries;
#else
  return {video_->index_entries, video_->index_entries + video_->nb_index_entries};
#endif
}

int Demuxer::read(void* opaque, uint8_t* into, int count) {
  Demuxer& self = *static_cast<Demuxer*>(opaque);
  try {
    const Bytes bytes = self.source_->read(self.position_, count);
    std::ranges::copy(bytes, into);
    self.position_ += std::ssize(bytes);
    return bytes.empty() ? AVERROR_EOF : static_cast<int>(bytes.size());
  } catch (...) {
    self.thrown_ = std::current_exception();
    return AVERROR(EIO);
  }
}

int64_t Demuxer::seek(void* opaque, int64_t offset, int whence) {
  Demuxer& self = *static_cast<Demuxer*>(opaque);
  if (whence & AVSEEK_SIZE) return static_cast<int64_t>(self.source_->size());
  return (whence & ~AVSEEK_FORCE) == SEEK_SET && offset >= 0 ? self.position_ = offset : AVERROR(EINVAL);
}

void Demuxer::rethrow() {
  if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
}

}  // namespace mvd
