// SPDX-License-Identifier: LGPL-2.1-or-later
// depthedgeenc codes depth video with loss, keeping its edges and its holes, and any texture as H.264.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! depthedgeenc bitrate=2000 ! h264parse ! mp4mux
//       ! filesink location=room.mp4
#include "common/codecs/edge/edge.h"
#include "gst/encoder.h"

namespace mvd::gst {

ElementType depthedgeenc() {
  return encoder_type({edge::kCodec, "Edge-preserving depth encoder",
                       "Codes depth video with loss but sharp edges, and texture as H.264"});
}

}  // namespace mvd::gst
