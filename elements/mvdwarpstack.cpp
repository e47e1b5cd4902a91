// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdwarpstack codes the views of a camera array as one stack, warped to the central view through a single depth map.
// It is made for low rates. In the H.264 carriage, stock players show the central view.
//
//   gst-launch-1.0 mvdtestsrc views=5 num-buffers=3 ! mvdwarpstack qp=35 ! h264parse ! mp4mux
//       ! filesink location=array.mp4
#include "common/codecs/warpstack/warpstack.h"
#include "gst/encoder.h"

namespace mvd::gst {

ElementType mvdwarpstack() {
  return encoder_type(
      {warpstack::kCodec, "Warp stack encoder", "Codes many views and one depth map as a warped stack"});
}

}  // namespace mvd::gst
