// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/backends/data_coders.h"
#include "common/backends/factories.h"
#include "common/backends/linked.h"
#include "mvd_features.h"

namespace mvd {

const Backends& library_backends() {
  static const Backends kBackends = [] {
    Backends backends = codec_backends();
#if MVD_HAS_AVFORMAT
    backends.container_reader.function = open_avformat_reader;
    backends.container_writer.function = open_avformat_writer;
#endif
    return backends;
  }();
  return kBackends;
}

DataBackends data_backends() {
  DataBackends backends;
#if MVD_HAS_ZSTD
  backends.zstd_pack.function = zstd_pack;
  backends.zstd_unpack.function = zstd_unpack;
#endif
#if MVD_HAS_JXL
  backends.jpeg_pack.function = jxl_pack_jpeg;
  backends.jpeg_unpack.function = jxl_unpack_jpeg;
#endif
  return backends;
}

}  // namespace mvd
