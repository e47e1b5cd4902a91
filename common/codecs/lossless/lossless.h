// Depth that is exact, or within a stated error.
#pragma once

#include "common/codecs/codec.h"

namespace mvd::lossless {

struct Options {
  /// In stored units, and as a fraction of the value. The larger applies.
  int max_error = 0;
  double max_relative_error = 0;
  bool progressive = false;

  bool operator==(const Options&) const = default;
};

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup);
std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup);

inline constexpr Codec kCodec = {
    CodecId::Lossless,      "lossless",   1,           Needs::Depth, "disparitylosslessenc",
    "disparitylosslessdec", make_encoder, make_decoder};

}  // namespace mvd::lossless
