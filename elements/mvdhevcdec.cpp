// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdhevcdec decodes the streams of mvdhevcenc, in either carriage.
//
//   gst-launch-1.0 mvdtestsrc views=2 num-buffers=10 ! mvdhevcenc ! mvdhevcdec ! fakesink
#include "common/codecs/multiview/multiview.h"
#include "gst/decoder.h"

namespace mvd::gst {

ElementType mvdhevcdec() {
  return decoder_type({&multiview::kCodec, "Multi-view video plus depth decoder", "Decodes the streams of mvdhevcenc"});
}

}  // namespace mvd::gst
