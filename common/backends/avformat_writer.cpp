// SPDX-License-Identifier: LGPL-2.1-or-later
// MP4 and Matroska, written so that a killed process leaves a file that plays.
//
// An ordinary MP4 is worthless until its index is written, at the end, and a fragmented one must be read through to be
// opened. So ours is fragmented while it grows, and made ordinary in place when it is finished.
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <set>
#include <utility>

#include "common/backends/avformat_demuxer.h"
#include "common/backends/factories.h"
#include "common/backends/matroska_index.h"
#include "common/session/entry_list.h"
#include "common/session/track.h"
#include "common/stream/nal.h"

namespace mvd {
namespace {

constexpr AVRational kNanoseconds = {1, kSecond};
constexpr AVRational kVideoTicks = {1, 90000};
constexpr int64_t kFlushInterval = kSecond / 2;

class OutputFile {
 public:
  explicit OutputFile(const std::string& its_path)
      : path(its_path), file_(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)) {
    if (file_ < 0) fail_on_file("create", path);
  }
  ~OutputFile() { close(file_); }
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// False leaves the reason in errno.
  bool write_at(int64_t offset, ByteSpan bytes) const {
    while (!bytes.empty()) {
      const ssize_t done = pwrite(file_, bytes.data(), bytes.size(), offset);
      if (done < 0 && errno != EINTR) return false;
      bytes = bytes.subspan(std::max<ssize_t>(done, 0));
      offset += std::max<ssize_t>(done, 0);
    }
    return true;
  }

  const std::string path;

 private:
  int file_;
};

// One video stream into a file. What would go before `first_kept` is thrown away.
class Muxer {
 public:
  Muxer(const OutputFile& file, const char* format, int64_t first_kept = 0)
      : file_(file), first_kept_(first_kept), io_(make_io(this, nullptr, write, seek)) {
    AVFormatContext* context = nullptr;
    check(avformat_alloc_output_context2(&context, nullptr, format, nullptr));
    context_.reset(context);
    silence(*context);
    context->pb = io_.get();
    // No version of the library and no random identifier goes into the file.
    context->flags |= AVFMT_FLAG_BITEXACT;
    if (!avformat_new_stream(context, nullptr)) throw std::bad_alloc();
    video().time_base = kVideoTicks;
  }
  Muxer(const Muxer&) = delete;
  Muxer& operator=(const Muxer&) = delete;

  AVStream& video() const { return *context_->streams[0]; }

  void start(const char* movie_flags) {
    AVDictionary* options = nullptr;
    if (movie_flags) av_dict_set(&options, "movflags", movie_flags, 0);
    // A reader of Matroska fetches a whole cluster for any frame in it. MP4 takes no notice of this.
    constexpr int64_t kClusterBytes = 1 << 20;
    av_dict_set_int(&options, "cluster_size_limit", kClusterBytes, 0);
    const int status = avformat_write_header(context_.get(), &options);
    av_dict_free(&options);
    check(status);
  }

  void put(AVPacket& packet) { check(av_write_frame(context_.get(), &packet)); }
  void move_to(int64_t offset) {
    check(static_cast<int>(std::min<int64_t>(avio_seek(io_.get(), offset, SEEK_SET), 0)));
  }

  void flush() {
    check(av_write_frame(context_.get(), nullptr));
    avio_flush(io_.get());
    check(0);
  }

  void finish() { check(av_write_trailer(context_.get())); }

 private:
  void check(int status) const {
    if (io_->error < 0) status = io_->error;
    require(status >= 0, Fault::Resource, "Cannot write ", file_.path, ": ", av_error_text(status), ".");
  }

  static int write(void* opaque, AvWrittenByte* bytes, int count) {
    Muxer& self = *static_cast<Muxer*>(opaque);
    const int64_t skipped = std::clamp<int64_t>(self.first_kept_ - self.position_, 0, count);
    if (!self.file_.write_at(self.position_ + skipped, {bytes + skipped, bytes + count})) return AVERROR(errno);
    self.position_ += count;
    return count;
  }

  static int64_t seek(void* opaque, int64_t offset, int whence) {
    return (whence & ~AVSEEK_FORCE) == SEEK_SET ? static_cast<Muxer*>(opaque)->position_ = offset : AVERROR(EINVAL);
  }

  const OutputFile& file_;
  int64_t first_kept_;
  int64_t position_ = 0;
  AvIo io_;
  std::unique_ptr<AVFormatContext, decltype(&avformat_free_context)> context_{nullptr, avformat_free_context};
};

class AvTrackWriter final : public TrackWriter {
 public:
  AvTrackWriter(const std::string& path, Container container)
      : is_mp4_(container == Container::Mp4), file_(path), muxer_(file_, is_mp4_ ? "mp4" : "matroska") {}

  void write(const Packet& packet, Fraction frame_rate) override {
    if (samples_.empty()) start(packet, frame_rate);
    const int64_t dts = packet.dts;
    const auto ticks = [this](int64_t time) { return av_rescale_q(time, kNanoseconds, muxer_.video().time_base); };
    const Sample sample = {ticks(packet.timing.pts), ticks(dts), std::max<int64_t>(ticks(packet.timing.duration), 1),
                           packet.key};
    samples_.push_back(sample);
    put(muxer_, sample, packet.bytes);
    if (dts + packet.timing.duration < flushed_ + kFlushInterval) return;
    muxer_.flush();
    // The first flush of an MP4 may write only its header.
    if (std::exchange(flushed_, dts + packet.timing.duration) == 0) muxer_.flush();
  }

  void finish() override {
    if (samples_.empty()) return;
    muxer_.finish();
    if (is_mp4_) return make_ordinary();
    if (samples_.size() >= kLeastIndexedFrames) add_matroska_index();
  }

 private:
  // In the stream's ticks.
  struct Sample {
    int64_t pts;
    int64_t dts;
    int64_t duration;
    bool key;
  };

  void start(const Packet& first, Fraction frame_rate) {
    ByteWriter sets;
    for (const Nal& nal : split_nals(first.bytes, first.carriage)) {
      if (!nal.is_slice && !nal.is_sei) append_nal(sets, nal.bytes);
    }
    AVCodecParameters& video = *muxer_.video().codecpar;
    video.codec_type = AVMEDIA_TYPE_VIDEO;
    video.codec_id = first.carriage == Carriage::H264 ? AV_CODEC_ID_H264 : AV_CODEC_ID_HEVC;
    video.width = first.size.width;
    video.height = first.size.height;
    video.extradata = static_cast<uint8_t*>(av_mallocz(sets.bytes().size() + AV_INPUT_BUFFER_PADDING_SIZE));
    if (!video.extradata) throw std::bad_alloc();
    video.extradata_size = static_cast<int>(std::ranges::copy(sets.bytes(), video.extradata).out - video.extradata);
    muxer_.video().avg_frame_rate = {frame_rate.numerator, frame_rate.denominator};
    muxer_.start(is_mp4_ ? "frag_custom+empty_moov+delay_moov+default_base_moof+skip_trailer" : nullptr);
  }

  void put(Muxer& muxer, const Sample& sample, ByteSpan bytes) {
    AVPacket& packet = *packet_;
    packet.data = const_cast<uint8_t*>(bytes.data());
    packet.size = static_cast<int>(bytes.size());
    packet.pts = sample.pts;
    packet.dts = sample.dts;
    packet.duration = sample.duration;
    packet.flags = sample.key ? AV_PKT_FLAG_KEY : 0;
    muxer.put(packet);
  }

  // A second muxer goes through the motions of writing each frame where it already lies, and only its index is kept, at
  // the file's end. Then one write turns the old index and all fragments into the box of media data.
  void make_ordinary() {
    const std::shared_ptr<const ByteSource> written = open_file(file_.path);
    const Demuxer fragments(written);
    const std::vector<AVIndexEntry> places = fragments.index();
    require(places.size() == samples_.size(), Fault::Resource, file_.path, " was changed while it was being written.");
    const auto end = static_cast<int64_t>(written->size());
    Muxer indexer(file_, "mp4", end);
    if (avcodec_parameters_copy(indexer.video().codecpar, fragments.video().codecpar) < 0) throw std::bad_alloc();
    indexer.start(nullptr);
    Bytes blank;
    for (size_t i = 0; i < places.size(); ++i) {
      // Not zeros, which would look like a start code.
      blank.resize(std::max<size_t>(blank.size(), places[i].size), UINT8_MAX);
      indexer.move_to(places[i].pos);
      put(indexer, samples_[i], ByteSpan(blank).first(places[i].size));
    }
    indexer.move_to(end);
    indexer.finish();

    // A box starts with its size, big-endian, and its name; a size of 1 says that one of 64 bits follows.
    int64_t after_type = 0;
    for (const uint8_t byte : written->read(0, 4)) after_type = after_type << 8 | byte;
    Bytes header = {0, 0, 0, 1, 'm', 'd', 'a', 't'};
    for (int shift = 56; shift >= 0; shift -= 8) header.push_back(static_cast<uint8_t>((end - after_type) >> shift));
    if (!file_.write_at(after_type, header)) fail_on_file("write", file_.path);
  }

  void add_matroska_index() {
    const auto nanoseconds = [this](int64_t ticks) {
      return av_rescale_q(ticks, muxer_.video().time_base, kNanoseconds);
    };
    std::vector<TrackEntry> frames;
    frames.reserve(samples_.size());
    for (const Sample& sample : samples_)
      frames.push_back({{nanoseconds(sample.pts), nanoseconds(sample.duration)}, sample.key});
    for (const Patch& patch : matroska_index_patches(*open_file(file_.path), std::move(frames))) {
      if (!file_.write_at(static_cast<int64_t>(patch.offset), patch.bytes)) fail_on_file("write", file_.path);
    }
  }

  bool is_mp4_;
  OutputFile file_;
  Muxer muxer_;
  AvPacket packet_ = make_packet();
  std::vector<Sample> samples_;
  int64_t flushed_ = 0;
};

}  // namespace

std::unique_ptr<TrackWriter> open_avformat_writer(const std::string& path, Container container) {
  return std::make_unique<AvTrackWriter>(path, container);
}

}  // namespace mvd
