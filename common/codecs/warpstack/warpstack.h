// SPDX-License-Identifier: LGPL-2.1-or-later
// Many views and one depth map, coded as a warped stack. docs/warpstack.md has the method and the format.
#pragma once

#include "common/codecs/codec.h"
#include "common/codecs/warpstack/options.h"

namespace mvd::warpstack {

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup);
std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup);

inline constexpr Codec kCodec = {.id = CodecId::WarpStack,
                                 .name = "warpstack",
                                 .version = 1,
                                 .needs = Needs::DepthAndTexture,
                                 .make_decoder = make_decoder,
                                 .encoder_options = Options::declared,
                                 .has_texture_qp = false};

}  // namespace mvd::warpstack
