// Many views and one depth map, coded as a warped stack. docs/warpstack.md has the method and the format.
#pragma once

#include "common/codecs/codec.h"
#include "common/codecs/warpstack/options.h"

namespace mvd::warpstack {

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup);
std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup);

inline constexpr Codec kCodec = {CodecId::WarpStack, "warpstack",  1,           Needs::DepthAndTexture, "mvdwarpstack",
                                 "mvdwarpunstack",   make_encoder, make_decoder};

}  // namespace mvd::warpstack
