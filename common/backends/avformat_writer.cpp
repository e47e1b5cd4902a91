// SPDX-License-Identifier: LGPL-2.1-or-later
// MP4 and Matroska, written so that a killed process leaves a file that plays, with every frame that it was given.
//
// An ordinary MP4 is worthless until its index is written, at the end, and a fragmented one must be read through to be
// opened. So ours is fragmented while it grows, and made ordinary in place when it is finished.
#include <utility>

#include "common/backends/avformat_demuxer.h"
#include "common/backends/factories.h"
#include "common/backends/matroska.h"
#include "common/backends/mp4_boxes.h"
#include "common/stream/length_prefixed.h"
#include "common/stream/nal.h"

namespace mvd {
namespace {

constexpr AVRational kNanoseconds = {1, kSecond};
constexpr AVRational kVideoTicks = {1, 90000};

// One video stream into a sink. What would go before `first_kept` is thrown away.
class Muxer {
 public:
  Muxer(ByteSink& sink, const char* format, int64_t first_kept = 0)
      : sink_(sink), first_kept_(first_kept), io_(make_io(this, nullptr, write, sink.can_rewrite() ? seek : nullptr)) {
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
  /// Where the bytes that were written end.
  int64_t end() const { return end_; }
  int64_t ticks(int64_t time) const { return av_rescale_q(time, kNanoseconds, video().time_base); }

  void describe(const Packet& first, Fraction frame_rate) {
    ByteWriter sets;
    for (const Nal& nal : split_nals(first.bytes, first.carriage)) {
      if (!nal.is_slice && !nal.is_sei) append_nal(sets, nal.bytes);
    }
    AVCodecParameters& codec = *video().codecpar;
    codec.codec_type = AVMEDIA_TYPE_VIDEO;
    codec.codec_id = first.carriage == Carriage::H264 ? AV_CODEC_ID_H264 : AV_CODEC_ID_HEVC;
    codec.width = first.size.width;
    codec.height = first.size.height;
    codec.extradata = static_cast<uint8_t*>(av_mallocz(sets.bytes().size() + AV_INPUT_BUFFER_PADDING_SIZE));
    if (!codec.extradata) throw std::bad_alloc();
    codec.extradata_size = static_cast<int>(std::ranges::copy(sets.bytes(), codec.extradata).out - codec.extradata);
    video().avg_frame_rate = {frame_rate.numerator, frame_rate.denominator};
    av_dict_set(&context_->metadata, "comment", kRecordingComment.data(), 0);
  }

  /// `options` are written as "name=value:name=value".
  void start(const char* options) {
    AVDictionary* parsed = nullptr;
    av_dict_parse_string(&parsed, options, "=", ":", 0);
    const int status = avformat_write_header(context_.get(), &parsed);
    av_dict_free(&parsed);
    check(status);
  }

  void put(const Mp4Sample& sample, ByteSpan bytes) {
    AVPacket& packet = *packet_;
    packet.data = const_cast<uint8_t*>(bytes.data());
    packet.size = static_cast<int>(bytes.size());
    packet.pts = sample.pts;
    packet.dts = sample.dts;
    packet.duration = sample.duration;
    packet.flags = sample.key ? AV_PKT_FLAG_KEY : 0;
    check(av_write_frame(context_.get(), &packet));
  }

  void move_to(int64_t offset) {
    check(static_cast<int>(std::min<int64_t>(avio_seek(io_.get(), offset, SEEK_SET), 0)));
  }
  void end_cluster() { check(av_write_frame(context_.get(), nullptr)); }
  void finish() { check(av_write_trailer(context_.get())); }

  /// Gives the bytes that were added at the end since the last call.
  Bytes flush() {
    avio_flush(io_.get());
    check(0);
    return std::exchange(added_, {});
  }

 private:
  void check(int status) {
    if (thrown_) std::rethrow_exception(thrown_);
    require(status >= 0, Fault::Resource, "The container cannot be written: ", av_error_text(status), ".");
  }

  static int write(void* opaque, AvWrittenByte* bytes, int count) {
    Muxer& self = *static_cast<Muxer*>(opaque);
    const int64_t skipped = std::clamp<int64_t>(self.first_kept_ - self.position_, 0, count);
    try {
      if (skipped < count) self.sink_.write(self.position_ + skipped, {bytes + skipped, bytes + count});
      const int64_t old = std::clamp<int64_t>(self.end_ - self.position_, skipped, count);
      self.added_.insert(self.added_.end(), bytes + old, bytes + count);
    } catch (...) {
      self.thrown_ = std::current_exception();
      return AVERROR(EIO);
    }
    self.position_ += count;
    self.end_ = std::max(self.end_, self.position_);
    return count;
  }

  static int64_t seek(void* opaque, int64_t offset, int whence) {
    return (whence & ~AVSEEK_FORCE) == SEEK_SET ? static_cast<Muxer*>(opaque)->position_ = offset : AVERROR(EINVAL);
  }

  ByteSink& sink_;
  int64_t first_kept_;
  int64_t position_ = 0;
  int64_t end_ = 0;
  Bytes added_;
  // What the sink threw, which must not pass through the library.
  std::exception_ptr thrown_;
  AvPacket packet_ = make_packet();
  AvIo io_;
  std::unique_ptr<AVFormatContext, decltype(&avformat_free_context)> context_{nullptr, avformat_free_context};
};

Mp4Sample sample_of(const Packet& packet, const Muxer& muxer) {
  return {muxer.ticks(packet.timing.pts), muxer.ticks(packet.dts),
          std::max<int64_t>(muxer.ticks(packet.timing.duration), 1), packet.key};
}

// libavformat writes the header, and at the end the index.
class Mp4Writer final : public TrackWriter {
 public:
  explicit Mp4Writer(ByteSink& sink) : sink_(sink), muxer_(sink, "mp4") {}

  void write(const Packet& packet, Fraction frame_rate) override {
    if (!fragments_) {
      muxer_.describe(packet, frame_rate);
      muxer_.start("movflags=frag_custom+empty_moov+default_base_moof");
      header_ = muxer_.flush();
      fragments_.emplace(sink_, header_.size());
    }
    fragments_->add(sample_of(packet, muxer_), with_length_prefixes(packet.bytes, packet.carriage));
  }

  void finish() override { sink_.can_rewrite() ? make_ordinary() : fragments_->add_trailer(); }

 private:
  // A second muxer goes through the motions of writing each frame where it already lies, and only its index is kept, at
  // the file's end. Then one write turns the old header and all fragments into the box of media data.
  void make_ordinary() {
    const auto end = static_cast<int64_t>(fragments_->end());
    Muxer indexer(sink_, "mp4", end);
    const Demuxer described(borrow_bytes(header_));
    if (avcodec_parameters_copy(indexer.video().codecpar, described.video().codecpar) < 0) throw std::bad_alloc();
    indexer.start("");
    Bytes blank;
    for (const Mp4Sample& sample : fragments_->samples()) {
      // Not zeros, which would look like a start code.
      blank.resize(std::max<size_t>(blank.size(), sample.size), UINT8_MAX);
      indexer.move_to(static_cast<int64_t>(sample.offset));
      indexer.put(sample, ByteSpan(blank).first(sample.size));
    }
    indexer.move_to(end);
    indexer.finish();

    ByteReader file_type(header_);
    const uint64_t after_type = big_endian(file_type, 4);
    sink_.write(after_type, large_media_header(end - after_type));
  }

  ByteSink& sink_;
  Muxer muxer_;
  Bytes header_;
  std::optional<FragmentWriter> fragments_;
};

// libavformat holds a cluster back until it is complete, so each frame gets one. That costs about 12 bytes.
class MatroskaWriter final : public TrackWriter {
 public:
  explicit MatroskaWriter(ByteSink& sink) : sink_(sink), muxer_(sink, "matroska") {}

  void write(const Packet& packet, Fraction frame_rate) override {
    if (header_.empty()) {
      muxer_.describe(packet, frame_rate);
      // Frames have checksums of their own.
      muxer_.start("write_crc32=0");
      header_ = muxer_.flush();
    }
    const int64_t start = muxer_.end();
    const Mp4Sample sample = sample_of(packet, muxer_);
    muxer_.put(sample, packet.bytes);
    muxer_.end_cluster();
    const Bytes cluster = muxer_.flush();
    const TrackList blocks = list_matroska_blocks(*borrow_bytes(cluster), {});
    require(blocks.entries.size() == 1, Fault::Resource, "libavformat did not write a frame when it was told to.");
    const auto nanoseconds = [this](int64_t ticks) {
      return av_rescale_q(ticks, muxer_.video().time_base, kNanoseconds);
    };
    frames_.push_back({{nanoseconds(sample.pts), nanoseconds(sample.duration)},
                       packet.key,
                       start + blocks.entries[0].offset,
                       blocks.entries[0].size});
  }

  void finish() override {
    muxer_.finish();
    muxer_.flush();
    const auto [index, segment_size] = matroska_index_patches(header_, muxer_.end(), frames_);
    sink_.write(index.offset, index.bytes);
    if (sink_.can_rewrite()) sink_.write(segment_size.offset, segment_size.bytes);
  }

 private:
  ByteSink& sink_;
  Muxer muxer_;
  Bytes header_;
  std::vector<TrackEntry> frames_;
};

}  // namespace

std::unique_ptr<TrackWriter> open_avformat_writer(ByteSink& sink, Container container) {
  if (container == Container::Mp4) return std::make_unique<Mp4Writer>(sink);
  return std::make_unique<MatroskaWriter>(sink);
}

}  // namespace mvd
