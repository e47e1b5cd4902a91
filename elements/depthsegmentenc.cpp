// SPDX-License-Identifier: LGPL-2.1-or-later
// depthsegmentenc codes texture as H.264, and depth as planes over the segments of that texture. Between key frames
// each segment is predicted from the map before, with one vector. It needs texture: for depth alone, use
// depthedgeenc.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=3 ! depthsegmentenc qp=34 ! h264parse ! mp4mux ! filesink location=room.mp4
#include "common/codecs/segment/segment.h"
#include "gst/encoder.h"

namespace mvd::gst {

ElementType depthsegmentenc() {
  return encoder_type(
      {segment::kCodec, "Segment depth encoder", "Codes depth as planes over the segments of its texture"});
}

}  // namespace mvd::gst
