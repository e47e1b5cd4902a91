// SPDX-License-Identifier: LGPL-2.1-or-later
// depthsilhouetteenc codes depth as layers: the outlines of objects, finer outlines, and last what lies inside them.
// Each frame's depth is coded alone, and any texture as H.264.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=3 ! depthsilhouetteenc layers=2 ! mvdextract layers=1 ! mvddec ! fakesink
#include "common/codecs/silhouette/silhouette.h"
#include "gst/encoder.h"

namespace mvd::gst {

ElementType depthsilhouetteenc() {
  return encoder_type({silhouette::kCodec, "Silhouette depth encoder", "Codes depth as progressive silhouettes"});
}

}  // namespace mvd::gst
