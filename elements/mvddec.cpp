// SPDX-License-Identifier: LGPL-2.1-or-later
// mvddec decodes every codec of this plugin in every carriage. Plain H.264 and H.265 come out as plain video.
// Its rank is none, so that it never takes ordinary video from another decoder unless it is told to.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! disparitylosslessenc ! h264parse ! mvddec ! fakesink
#include "gst/wyner_ziv.h"

namespace mvd::gst {

ElementType mvddec() {
  return decoder_type_with_back_channel(
      {nullptr, "Video plus depth decoder", "Decodes every gst-mvd codec, in every carriage"});
}

}  // namespace mvd::gst
