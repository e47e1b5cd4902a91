// SPDX-License-Identifier: LGPL-2.1-or-later
// Owning pointers to FFmpeg's objects.
#pragma once

extern "C" {
#include <libavcodec/avcodec.h>
}

#include <memory>
#include <new>

namespace mvd {

template <class T, void (*Free)(T**)>
struct FreeByAddress {
  void operator()(T* object) const { Free(&object); }
};
using AvFrame = std::unique_ptr<AVFrame, FreeByAddress<AVFrame, av_frame_free>>;
using AvPacket = std::unique_ptr<AVPacket, FreeByAddress<AVPacket, av_packet_free>>;
using AvContext = std::unique_ptr<AVCodecContext, FreeByAddress<AVCodecContext, avcodec_free_context>>;

inline AvPacket make_packet() {
  AvPacket packet(av_packet_alloc());
  if (!packet) throw std::bad_alloc();
  return packet;
}

}  // namespace mvd
