// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/backends/linked.h"

#include "common/backends/factories.h"
#include "mvd_features.h"

namespace mvd {

Backends codec_backends() {
  Backends backends = {make_transient_threads};
#if MVD_HAS_X264
  backends.h264_encoder.function = make_x264_encoder;
#endif
#if MVD_HAS_X265
  backends.hevc_encoder.function = make_x265_encoder;
#endif
#if MVD_HAS_AVCODEC
  backends.picture_decoder.function = make_avcodec_decoder;
#endif
#if MVD_HAS_ZLIB
  backends.gunzip.function = zlib_gunzip;
#endif
  return backends;
}

}  // namespace mvd
