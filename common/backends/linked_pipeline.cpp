// SPDX-License-Identifier: LGPL-2.1-or-later
#include <hwy/base.h>

#include "common/backends/factories.h"
#include "common/backends/linked.h"
#include "mvd_features.h"

namespace mvd {

const Backends& pipeline_backends() {
  static const Backends kBackends = [] {
    Backends backends = codec_backends();
    // ThreadSanitizer cannot see into oneTBB.
#if MVD_HAS_TBB && !HWY_IS_TSAN
    backends.thread_pool = make_tbb_threads;
#endif
#if MVD_HAS_OPENCV
    backends.colour_table.function = opencv_colour_table;
#endif
    return backends;
  }();
  return kBackends;
}

}  // namespace mvd
