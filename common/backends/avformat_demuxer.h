// SPDX-License-Identifier: LGPL-2.1-or-later
// A container that is open for reading.
#pragma once

#include <exception>

#include "common/backends/avformat_handles.h"
#include "common/session/byte_source.h"

namespace mvd {

/// The comment of a file that we write. With it, a file that has no end was not finished.
inline constexpr std::string_view kRecordingComment = "gst-mvd recording";

class Demuxer {
 public:
  /// Throws Fault::Unsupported unless it is MP4, Matroska or MPEG-TS with H.264 or H.265. `choice` counts such tracks.
  explicit Demuxer(std::shared_ptr<const ByteSource> source, int choice = 0);
  Demuxer(const Demuxer&) = delete;
  Demuxer& operator=(const Demuxer&) = delete;

  enum class Kind { Mp4, Matroska, TransportStream };
  Kind kind() const { return kind_; }
  const AVFormatContext& context() const { return *context_; }
  AVStream& video() const { return *video_; }
  /// How many tracks of H.264 or H.265 there are.
  int choices() const { return choices_; }

  /// The video's next packet; false at the end, or at damage that the library cannot pass.
  bool next(AVPacket& packet);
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
  int choices_ = 0;
};

}  // namespace mvd
