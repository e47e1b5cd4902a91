// SPDX-License-Identifier: LGPL-2.1-or-later
// libavformat's contexts, kept quiet and away from any file but the one that they are given.
#pragma once

extern "C" {
#include <libavformat/avformat.h>
}

#include <exception>

#include "common/backends/av_handles.h"
#include "common/session/track.h"

namespace mvd {

struct FreeIo {
  void operator()(AVIOContext* io) const {
    av_freep(&io->buffer);
    avio_context_free(&io);
  }
};
using AvIo = std::unique_ptr<AVIOContext, FreeIo>;

/// The type of a write callback's bytes, which became const in FFmpeg 7.
#if LIBAVFORMAT_VERSION_MAJOR >= 61
using AvWrittenByte = const uint8_t;
#else
using AvWrittenByte = uint8_t;
#endif

AvIo make_io(void* opaque, int (*read)(void*, uint8_t*, int), int (*write)(void*, AvWrittenByte*, int),
             int64_t (*seek)(void*, int64_t, int));
/// Stops the context printing to the host's terminal, without touching the library's global log level.
void silence(AVFormatContext& context);
AvPacket make_packet();
std::string av_error_text(int status);

/// A container that is open for reading.
class Demuxer {
 public:
  /// Throws Fault::Unsupported unless it is MP4, Matroska or MPEG-TS with H.264 or H.265.
  explicit Demuxer(std::shared_ptr<const ByteSource> source);
  Demuxer(const Demuxer&) = delete;
  Demuxer& operator=(const Demuxer&) = delete;

  enum class Kind { Mp4, Matroska, TransportStream };
  Kind kind() const { return kind_; }
  const AVFormatContext& context() const { return *context_; }
  AVStream& video() const { return *video_; }

  /// The video's next packet; false at the end, or at damage that the library cannot pass.
  bool next(AVPacket& packet);
  void jump_to(int64_t offset);
  /// What the container's own index says of the video. MP4's has every frame.
  std::vector<AVIndexEntry> index() const;

 private:
  static int read(void* opaque, uint8_t* into, int count);
  static int64_t seek(void* opaque, int64_t offset, int whence);
  void rethrow();

  std::shared_ptr<const ByteSource> source_;
  int64_t position_ = 0;
  // What the source threw, which must not pass through the library.
  std::exception_ptr thrown_;
  AvIo io_;
  std::unique_ptr<AVFormatContext, FreeByAddress<AVFormatContext, avformat_close_input>> context_;
  Kind kind_ = Kind::Mp4;
  AVStream* video_ = nullptr;
};

}  // namespace mvd
