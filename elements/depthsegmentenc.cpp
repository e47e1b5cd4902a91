// depthsegmentenc codes texture as H.264, and depth as planes over the segments of that texture. Each frame's depth is
// coded alone. It needs texture: for depth alone, use depthedgeenc.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=3 ! depthsegmentenc qp=34 ! h264parse ! mp4mux ! filesink location=room.mp4
#include "common/base/limits.h"
#include "common/codecs/segment/segment.h"
#include "gst/encoder.h"

namespace mvd::gst {

ElementType depthsegmentenc() {
  using segment::Options;
  ElementType type = encoder_type({segment::kCodec, "Segment depth encoder",
                                   "Codes depth as planes over the segments of its texture", typeid(Options)});
  type.properties.number({"qp", "Quantiser of the depth (lower is better)"}, &Options::qp, 0, kMaxQp);
  return type;
}

}  // namespace mvd::gst
