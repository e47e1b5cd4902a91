// Wyner-Ziv coding of depth and of texture: the encoder sends parity bits, and the decoder does the searching.
#pragma once

#include "common/codecs/codec.h"
#include "common/codecs/wynerziv/feedback.h"
#include "common/codecs/wynerziv/side_information.h"

namespace mvd::wynerziv {

inline constexpr int kLongestGroup = 8;

struct Options {
  /// The quantisation matrix, 1 to 8. It also sets the quantiser of the intra frames.
  int quality = 4;
  /// From one intra frame to the next.
  int gop = 2;
  /// Of the depth that goes with Wyner-Ziv texture.
  int depth_qp = 30;
  /// With this, the bits stay here until the decoder asks for them.
  std::shared_ptr<SyndromeStore> feedback;
};

struct DecoderOptions {
  SideInfo side_info = SideInfo::Fused;
  SpeedPreset preset = SpeedPreset::Fast;
  BackChannel channel;
};

/// Which kind of picture is Wyner-Ziv coded.
enum class Medium { Depth, Texture };

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup, Medium medium);
std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup, Medium medium);

template <Medium kMedium>
constexpr Codec codec_of(CodecId id, const char* name, Needs needs, const char* encoder, const char* decoder) {
  return {id,
          name,
          1,
          needs,
          encoder,
          decoder,
          [](const EncoderSetup& setup) { return make_encoder(setup, kMedium); },
          [](const DecoderSetup& setup) { return make_decoder(setup, kMedium); }};
}

inline constexpr Codec kDepthCodec =
    codec_of<Medium::Depth>(CodecId::WynerZivDepth, "wyner-ziv-depth", Needs::Depth, "wzdepthenc", "wzdepthdec");
inline constexpr Codec kTextureCodec = codec_of<Medium::Texture>(CodecId::WynerZivTexture, "wyner-ziv-texture",
                                                                 Needs::Texture, "wztextureenc", "wztexturedec");

}  // namespace mvd::wynerziv
