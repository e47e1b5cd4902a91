// SPDX-License-Identifier: LGPL-2.1-or-later
// depthedgedec decodes the streams of depthedgeenc, in either carriage.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! depthedgeenc ! depthedgedec ! fakesink
#include "common/codecs/edge/edge.h"
#include "gst/decoder.h"

namespace mvd::gst {

ElementType depthedgedec() {
  return decoder_type({&edge::kCodec, "Edge-preserving depth decoder", "Decodes the streams of depthedgeenc"});
}

}  // namespace mvd::gst
