// SPDX-License-Identifier: LGPL-2.1-or-later
// depthsegmentdec decodes the streams of depthsegmentenc, in either carriage.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=3 ! depthsegmentenc ! depthsegmentdec ! fakesink
#include "common/codecs/segment/segment.h"
#include "gst/decoder.h"

namespace mvd::gst {

ElementType depthsegmentdec() {
  return decoder_type({&segment::kCodec, "Segment depth decoder", "Decodes the streams of depthsegmentenc"});
}

}  // namespace mvd::gst
