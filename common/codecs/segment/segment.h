// SPDX-License-Identifier: LGPL-2.1-or-later
// Depth over the segments of its decoded texture: planes at a key frame, and motion after it.
#pragma once

#include "common/codecs/codec.h"
#include "common/codecs/segment/map.h"

namespace mvd::segment {

struct Options {
  int qp = 30;

  static const OptionList& declared();
};

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup);
std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup);

inline constexpr Codec kCodec = {.id = CodecId::Segment,
                                 .name = "segment",
                                 .version = 2,
                                 .needs = Needs::DepthAndTexture,
                                 .make_decoder = make_decoder,
                                 .encoder_options = Options::declared};

}  // namespace mvd::segment
