// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/backends/avformat_handles.h"

#include <array>
#include <cstddef>

namespace mvd {

AvIo make_io(void* opaque, int (*read)(void*, uint8_t*, int), int (*write)(void*, AvWrittenByte*, int),
             int64_t (*seek)(void*, int64_t, int)) {
  constexpr int kBufferBytes = 1 << 15;
  auto* buffer = static_cast<uint8_t*>(av_malloc(kBufferBytes));
  AVIOContext* io =
      buffer ? avio_alloc_context(buffer, kBufferBytes, write != nullptr, opaque, read, write, seek) : nullptr;
  if (!io) {
    av_free(buffer);
    throw std::bad_alloc();
  }
  return AvIo(io);
}

// A class may name an int of its object that is added to each message's level. This class has none for the purpose, so
// a copy of it names one that only avformat_find_stream_info() reads, which we never call.
void silence(AVFormatContext& context) {
  static const AVClass kQuiet = [] {
    AVClass quiet = *avformat_get_class();
    quiet.log_level_offset_offset = offsetof(AVFormatContext, max_ts_probe);
    return quiet;
  }();
  context.av_class = &kQuiet;
  context.max_ts_probe = AV_LOG_TRACE;
}

std::string av_error_text(int status) {
  std::array<char, AV_ERROR_MAX_STRING_SIZE> words{};
  av_strerror(status, words.data(), words.size());
  return words.data();
}

}  // namespace mvd
