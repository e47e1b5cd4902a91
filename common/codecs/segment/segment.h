// Depth as planes over the segments of its decoded texture.
#pragma once

#include "common/codecs/codec.h"
#include "common/codecs/segment/map.h"

namespace mvd::segment {

struct Options {
  int qp = 30;
};

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup);
std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup);

inline constexpr Codec kCodec = {CodecId::Segment,       "segment",         1,
                                 Needs::DepthAndTexture, "depthsegmentenc", "depthsegmentdec",
                                 make_encoder,           make_decoder};

}  // namespace mvd::segment
