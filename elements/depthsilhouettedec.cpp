// SPDX-License-Identifier: LGPL-2.1-or-later
// depthsilhouettedec decodes the streams of depthsilhouetteenc, in either carriage.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=3 ! depthsilhouetteenc ! depthsilhouettedec ! fakesink
#include "common/codecs/silhouette/silhouette.h"
#include "gst/decoder.h"

namespace mvd::gst {

ElementType depthsilhouettedec() {
  return decoder_type({&silhouette::kCodec, "Silhouette depth decoder", "Decodes the streams of depthsilhouetteenc"});
}

}  // namespace mvd::gst
