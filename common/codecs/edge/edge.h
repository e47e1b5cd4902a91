// SPDX-License-Identifier: LGPL-2.1-or-later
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
  bool independent_depth = false;
  /// In samples. 0 keeps holes exact.
  int max_hole_growth = 0;

  static const OptionList& declared();
};

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup);
std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup);

inline constexpr Codec kCodec = {.id = CodecId::Edge,
                                 .name = "edge",
                                 .version = 2,
                                 .needs = Needs::Depth,
                                 .make_decoder = make_decoder,
                                 .encoder_options = Options::declared,
                                 .has_intra_refresh = true};

}  // namespace mvd::edge
