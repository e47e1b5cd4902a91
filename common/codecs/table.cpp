// The table of codecs.
#include "common/codecs/codec.h"

#include "common/codecs/lossless/lossless.h"

namespace mvd {

std::span<const Codec> all_codecs() {
  static constexpr std::array kCodecs = {
      lossless::kCodec,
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
