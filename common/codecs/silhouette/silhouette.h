// Depth as progressive silhouettes.
#pragma once

#include "common/codecs/codec.h"
#include "common/codecs/silhouette/map.h"

namespace mvd::silhouette {

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup);
std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup);

inline constexpr Codec kCodec = {CodecId::Silhouette,  "silhouette", 1,           Needs::Depth, "depthsilhouetteenc",
                                 "depthsilhouettedec", make_encoder, make_decoder};

}  // namespace mvd::silhouette
