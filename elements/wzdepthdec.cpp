// SPDX-License-Identifier: LGPL-2.1-or-later
// wzdepthdec guesses each depth frame from the motion of the texture, and corrects it with the parity bits.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=3 ! wzdepthenc feedback=true ! wzdepthdec side-info=flow ! fakesink
#include "common/codecs/wynerziv/wynerziv.h"
#include "gst/wyner_ziv.h"

namespace mvd::gst {

ElementType wzdepthdec() {
  return wyner_ziv_decoder_type(
      {&wynerziv::kDepthCodec, "Wyner-Ziv depth decoder", "Decodes the streams of wzdepthenc"});
}

}  // namespace mvd::gst
