// wztextureenc is a very light texture encoder: between H.264 intra frames it sends only parity bits. Any depth is
// coded frame by frame, and helps the decoder.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=3 ! wztextureenc ! filesink location=light.mvd
#include "common/base/limits.h"
#include "common/codecs/wynerziv/wynerziv.h"
#include "gst/wyner_ziv.h"

namespace mvd::gst {

ElementType wztextureenc() {
  ElementType type = wyner_ziv_encoder_type({.codec = wynerziv::kTextureCodec,
                                             .long_name = "Wyner-Ziv texture encoder",
                                             .description = "Codes texture with very little work",
                                             .has_texture_qp = false});
  type.properties.number({"depth-qp", "Quantiser of the depth (lower is better)"}, &wynerziv::Options::depth_qp, 0,
                         kMaxQp);
  return type;
}

}  // namespace mvd::gst
