// Lossy depth video that keeps its edges.
#pragma once

#include "common/codecs/codec.h"
#include "common/hybrid/depth/tools.h"

namespace mvd::edge {

enum class Tune { Depth, Synthesis };

struct Options {
  int qp = 30;
  /// In kbit/s, of the whole stream; 0 keeps the quantisers fixed.
  int bitrate = 0;
  unsigned tools = hybrid::kAllDepthTools;
  Tune tune = Tune::Depth;
  /// If set, it is shown the depth of each view as a decoder will have it.
  std::function<void(const DepthMap&)> on_reconstructed;
};

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup);
std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup);

inline constexpr Codec kCodec = {CodecId::Edge,  "edge",       1,           Needs::Depth, "depthedgeenc",
                                 "depthedgedec", make_encoder, make_decoder};

}  // namespace mvd::edge
