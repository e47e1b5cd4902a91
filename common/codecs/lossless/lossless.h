// Exact depth.
#pragma once

#include "common/codecs/codec.h"

namespace mvd::lossless {

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup);
std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup);

inline constexpr Codec kCodec = {
    CodecId::Lossless,      "lossless",   1,           Needs::Depth, "disparitylosslessenc",
    "disparitylosslessdec", make_encoder, make_decoder};

}  // namespace mvd::lossless
