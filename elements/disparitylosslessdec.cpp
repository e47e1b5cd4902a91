// SPDX-License-Identifier: LGPL-2.1-or-later
// disparitylosslessdec decodes the streams of disparitylosslessenc, in either carriage.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! disparitylosslessenc ! disparitylosslessdec ! fakesink
#include "common/codecs/lossless/lossless.h"
#include "gst/decoder.h"

namespace mvd::gst {

ElementType disparitylosslessdec() {
  return decoder_type({&lossless::kCodec, "Lossless depth decoder", "Decodes the streams of disparitylosslessenc"});
}

}  // namespace mvd::gst
