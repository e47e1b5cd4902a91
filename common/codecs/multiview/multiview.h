// SPDX-License-Identifier: LGPL-2.1-or-later
// Several views and their depth, on an H.265 base view.
#pragma once

#include "common/codecs/codec.h"

namespace mvd::multiview {

/// The numbers are part of the stream format.
enum Tool : unsigned {
  kDisparity = 1,
  kIllumination = 2,
  kMotion = 4,
  kResidual = 8,
  kSynthesis = 16,
  kDepthPrediction = 32,
  kDepthFromTexture = 64,
  /// The encoder's alone.
  kOptimisation = 128,
};
inline constexpr unsigned kAllTools = 255;
/// Beside the tools in a stream, to save time: depth is predicted from other views only at key frames, and inherits
/// motion only in the base view; and texture follows no dense motion, and is not fused.
inline constexpr unsigned kLight = 256;

struct Options {
  int qp = 30;
  unsigned tools = kAllTools;
  /// No texture is predicted through depth, so the depth can be dropped.
  bool independent_texture = false;
  /// It is coded first, as H.265.
  int base_view = 0;

  static const OptionList& declared();
};

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup);
std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup);

inline constexpr Codec kCodec = {.id = CodecId::Multiview,
                                 .name = "multiview",
                                 .version = 2,
                                 .needs = Needs::Texture,
                                 .make_decoder = make_decoder,
                                 .encoder_options = Options::declared,
                                 .has_texture_qp = false};

}  // namespace mvd::multiview
