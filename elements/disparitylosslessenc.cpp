// SPDX-License-Identifier: LGPL-2.1-or-later
// disparitylosslessenc codes depth or disparity exactly, or within a stated error, and any texture as H.264.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! disparitylosslessenc ! h264parse ! mp4mux ! filesink location=room.mp4
#include "common/codecs/lossless/lossless.h"
#include "gst/encoder.h"

namespace mvd::gst {

ElementType disparitylosslessenc() {
  return encoder_type({lossless::kCodec, "Lossless depth encoder",
                       "Codes depth exactly or within a stated error, and texture as H.264"});
}

}  // namespace mvd::gst
