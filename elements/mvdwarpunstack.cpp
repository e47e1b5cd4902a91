// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdwarpunstack decodes the streams of mvdwarpstack, in either carriage: all views, and the central view's depth.
//
//   gst-launch-1.0 mvdtestsrc views=3 num-buffers=3 ! mvdwarpstack coder=dct3d ! mvdwarpunstack
//       ! vsrssynth position=0.5 ! videoconvert ! autovideosink
#include "common/codecs/warpstack/warpstack.h"
#include "gst/decoder.h"

namespace mvd::gst {

ElementType mvdwarpunstack() {
  return decoder_type({&warpstack::kCodec, "Warp stack decoder", "Decodes the streams of mvdwarpstack"});
}

}  // namespace mvd::gst
