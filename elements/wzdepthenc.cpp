// SPDX-License-Identifier: LGPL-2.1-or-later
// wzdepthenc is a very light depth encoder: it searches for no motion, which is left to the decoder. Texture goes as
// H.264.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=3 ! wzdepthenc quality=6 ! filesink location=light.mvd
#include "common/codecs/wynerziv/wynerziv.h"
#include "gst/wyner_ziv.h"

namespace mvd::gst {

ElementType wzdepthenc() {
  return wyner_ziv_encoder_type(
      {wynerziv::kDepthCodec, "Wyner-Ziv depth encoder", "Codes depth with very little work"});
}

}  // namespace mvd::gst
