// SPDX-License-Identifier: LGPL-2.1-or-later
// Depth as progressive silhouettes.
#pragma once

#include "common/codecs/codec.h"
#include "common/codecs/silhouette/map.h"

namespace mvd::silhouette {

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup);
std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup);

inline constexpr Codec kCodec = {.id = CodecId::Silhouette,
                                 .name = "silhouette",
                                 .version = 1,
                                 .needs = Needs::Depth,
                                 .make_decoder = make_decoder,
                                 .encoder_options = Options::declared};

}  // namespace mvd::silhouette
