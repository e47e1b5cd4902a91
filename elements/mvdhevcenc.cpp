// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdhevcenc codes several views and their depth. One is plain H.265, and the others are predicted from it.
//
//   gst-launch-1.0 mvdtestsrc views=2 num-buffers=10 ! mvdhevcenc ! h265parse ! mp4mux ! filesink location=stereo.mp4
#include "common/codecs/multiview/multiview.h"
#include "gst/encoder.h"

namespace mvd::gst {

ElementType mvdhevcenc() {
  return encoder_type({.codec = multiview::kCodec,
                       .long_name = "Multi-view video plus depth encoder",
                       .description = "Codes views and their depth on an H.265 base view",
                       .carrier = PictureCodec::H265,
                       .may_reorder = true});
}

}  // namespace mvd::gst
