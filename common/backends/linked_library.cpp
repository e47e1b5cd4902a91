// SPDX-License-Identifier: LGPL-2.1-or-later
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

}  // namespace mvd
