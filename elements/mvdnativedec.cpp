// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdnativedec is mvddec for video/x-mvd alone. That lets it have a rank, so that players open .mvd files.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! disparitylosslessenc ! decodebin ! fakesink
#include "gst/coded.h"
#include "gst/wyner_ziv.h"

namespace mvd::gst {

ElementType mvdnativedec() {
  ElementType type =
      decoder_type_with_back_channel({nullptr, "Video plus depth decoder for players", "Decodes video/x-mvd"});
  type.name = "mvdnativedec";
  type.pads[0].caps = coded_caps(Carriage::None);
  type.rank = GST_RANK_PRIMARY;
  return type;
}

}  // namespace mvd::gst
