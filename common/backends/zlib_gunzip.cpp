// SPDX-License-Identifier: LGPL-2.1-or-later
#define ZLIB_CONST
#include <zlib.h>

#include "common/backends/factories.h"

namespace mvd {

Bytes zlib_gunzip(ByteSpan packed, size_t most_bytes) {
  constexpr int kGzipWindow = 16 + MAX_WBITS;
  require(packed.size() <= UINT32_MAX, Fault::Limit, "A gzip file passes the limit of 4 GB.");
  z_stream stream{};
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> closer(&stream, inflateEnd);
  stream.next_in = packed.data();
  stream.avail_in = static_cast<uInt>(packed.size());
  Bytes unpacked;
  std::array<uint8_t, 1 << 14> chunk{};
  for (int status = Z_OK; status != Z_STREAM_END;) {
    stream.next_out = chunk.data();
    stream.avail_out = chunk.size();
    status = inflate(&stream, Z_NO_FLUSH);
    require(status == Z_OK || status == Z_STREAM_END, Fault::Settings, "A gzip file is damaged or cut off.");
    unpacked.insert(unpacked.end(), chunk.data(), stream.next_out);
    require(unpacked.size() <= most_bytes, Fault::Limit, "A gzip file unpacks past the limit of ", most_bytes,
            " bytes.");
    // A file may be several members, one after another. Anything else after one is padding.
    const bool has_more = stream.avail_in >= 2 && stream.next_in[0] == 0x1F && stream.next_in[1] == 0x8B;
    if (status == Z_STREAM_END && has_more) status = inflateReset(&stream);
  }
  return unpacked;
}

}  // namespace mvd
