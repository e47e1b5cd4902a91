// SPDX-License-Identifier: LGPL-2.1-or-later
// Wyner-Ziv coding of depth and of texture: the encoder sends parity bits, and the decoder does the searching.
#pragma once

#include "common/codecs/codec.h"
#include "common/codecs/wynerziv/feedback.h"
#include "common/codecs/wynerziv/side_information.h"

namespace mvd::wynerziv {

inline constexpr int kLongestGroup = 8;

struct Options {
  /// From 1 to 8. It sets the quantisers of all frames.
  int quality = 4;
  /// From one intra frame to the next.
  int gop = 2;
  /// Of the depth that goes with Wyner-Ziv texture.
  int depth_qp = 30;

  static const OptionList& declared();
};

struct DecoderOptions {
  SideInfo side_info = SideInfo::Fused;
  SpeedPreset preset = SpeedPreset::Fast;

  static const OptionList& declared();
};

/// Which kind of picture is Wyner-Ziv coded.
enum class Medium { Depth, Texture };

/// The options of the depth codec: all but the last.
const OptionList& depth_options();

std::unique_ptr<Encoder> make_depth_encoder(const EncoderSetup& setup);
std::unique_ptr<Encoder> make_texture_encoder(const EncoderSetup& setup);
std::unique_ptr<Decoder> make_depth_decoder(const DecoderSetup& setup);
std::unique_ptr<Decoder> make_texture_decoder(const DecoderSetup& setup);

inline constexpr Codec kDepthCodec = {.id = CodecId::WynerZivDepth,
                                      .name = "wyner-ziv-depth",
                                      .version = 2,
                                      .needs = Needs::Depth,
                                      .make_decoder = make_depth_decoder,
                                      .encoder_options = depth_options,
                                      .decoder_options = DecoderOptions::declared,
                                      .guided_by_texture = true};
inline constexpr Codec kTextureCodec = {.id = CodecId::WynerZivTexture,
                                        .name = "wyner-ziv-texture",
                                        .version = 2,
                                        .needs = Needs::Texture,
                                        .make_decoder = make_texture_decoder,
                                        .encoder_options = Options::declared,
                                        .decoder_options = DecoderOptions::declared,
                                        .has_texture_qp = false};

}  // namespace mvd::wynerziv
