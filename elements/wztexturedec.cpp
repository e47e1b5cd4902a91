// SPDX-License-Identifier: LGPL-2.1-or-later
// wztexturedec guesses each picture from the motion of the texture and of the depth, and corrects it with the parity
// bits.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=3 ! wztextureenc feedback=true ! wztexturedec side-info=joint ! fakesink
#include "common/codecs/wynerziv/wynerziv.h"
#include "gst/wyner_ziv.h"

namespace mvd::gst {

ElementType wztexturedec() {
  return wyner_ziv_decoder_type(
      {&wynerziv::kTextureCodec, "Wyner-Ziv texture decoder", "Decodes the streams of wztextureenc"});
}

}  // namespace mvd::gst
