// SPDX-License-Identifier: LGPL-2.1-or-later
// libavformat's contexts, kept quiet and away from any file but the one that they are given.
#pragma once

extern "C" {
#include <libavformat/avformat.h>
}

#include <string>

#include "common/backends/av_handles.h"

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

std::string av_error_text(int status);

}  // namespace mvd
