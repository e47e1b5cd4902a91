// The table of codecs.
#include <cfloat>

#include "common/codecs/codec.h"

#include "common/codecs/edge/edge.h"
#include "common/codecs/lossless/lossless.h"
#include "common/codecs/multiview/multiview.h"
#include "common/codecs/segment/segment.h"
#include "common/codecs/silhouette/silhouette.h"
#include "common/codecs/warpstack/warpstack.h"
#include "common/codecs/wynerziv/wynerziv.h"

#if FLT_EVAL_METHOD != 0 || defined(__FAST_MATH__)
#error "This build would decode streams wrongly. Drop -ffast-math; on 32-bit x86, add -msse2 -mfpmath=sse."
#endif

namespace mvd {

std::span<const Codec> all_codecs() {
  static constexpr std::array kCodecs = {
      lossless::kCodec,  edge::kCodec,          segment::kCodec,         silhouette::kCodec,
      warpstack::kCodec, wynerziv::kDepthCodec, wynerziv::kTextureCodec, multiview::kCodec,
  };
  return kCodecs;
}

const Codec& find_codec(CodecId id) {
  for (const Codec& codec : all_codecs()) {
    if (codec.id == id) return codec;
  }
  fail(Fault::Unsupported, "The stream uses codec number ", static_cast<int>(id),
       ", which this release does not know. Update gst-mvd.");
}

}  // namespace mvd
