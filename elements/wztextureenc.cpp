// SPDX-License-Identifier: LGPL-2.1-or-later
// wztextureenc is a light texture encoder: between H.264 intra frames it searches for no motion. Any depth is coded
// frame by frame, and helps the decoder.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=3 ! wztextureenc ! filesink location=light.mvd
#include "common/codecs/wynerziv/wynerziv.h"
#include "gst/wyner_ziv.h"

namespace mvd::gst {

ElementType wztextureenc() {
  return wyner_ziv_encoder_type(
      {wynerziv::kTextureCodec, "Wyner-Ziv texture encoder", "Codes texture with very little work"});
}

}  // namespace mvd::gst
