// SPDX-License-Identifier: LGPL-2.1-or-later
#include <zstd.h>

#include "common/backends/data_coders.h"

namespace mvd {

Bytes zstd_pack(ByteSpan bytes) {
  constexpr int kLevel = 7;
  Bytes packed(ZSTD_compressBound(bytes.size()));
  const size_t size = ZSTD_compress(packed.data(), packed.size(), bytes.data(), bytes.size(), kLevel);
  if (ZSTD_isError(size)) throw std::bad_alloc();
  return {packed.data(), packed.data() + size};
}

Bytes zstd_unpack(ByteSpan packed, size_t most_bytes) {
  const uint64_t stated = ZSTD_getFrameContentSize(packed.data(), packed.size());
  require(stated <= most_bytes, Fault::Damaged, "some compressed data does not have its stated size");
  Bytes bytes(stated);
  require(ZSTD_decompress(bytes.data(), bytes.size(), packed.data(), packed.size()) == stated, Fault::Damaged,
          "some compressed data cannot be unpacked");
  return bytes;
}

}  // namespace mvd
