// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/h264_depth.h"

#include "common/entropy/mask_coder.h"

namespace mvd::warpstack {
namespace {

class GreyDecoder final : public Decoder {
 public:
  explicit GreyDecoder(const DecoderSetup& setup)
      : shape_(setup.description.layout.views[0]), decoder_(setup.backends.picture_decoder(PictureCodec::H264, {})) {}

  std::vector<Frame> decode(DecoderInput input) override {
    View& view = input.frame.views[0];
    const std::optional<uint16_t> hole = view.geometry.depth_format.hole(shape_.depth_bits);
    ByteReader in(required_payload(input.units, UnitType::Depth));
    GreyScale scale;
    scale.lowest = in.ranged(0, (1 << shape_.depth_bits) - 1, "the lowest depth");
    scale.highest = in.ranged(static_cast<int>(scale.lowest), (1 << shape_.depth_bits) - 1, "the highest depth");
    scale.inverts = in.ranged(0, scale.lowest > 0, "the depth's scale");
    BinaryDecoder mask(in.block());
    const Plane<uint8_t> holes = hole ? masks_.decode(mask, shape_.depth) : Plane<uint8_t>(shape_.depth);
    const Texture grey = decoder_->decode_now(in.rest(), shape_.depth).texture;
    std::array<uint16_t, UINT8_MAX + 1> values{};
    for (int shade = 0; shade <= UINT8_MAX; ++shade) {
      values[shade] = scale.value_of(shade);
      if (values[shade] == hole) values[shade] ^= 1;
    }
    const auto samples = Plane<uint16_t>::uninitialised(shape_.depth);
    for (int y = 0; y < samples.height(); ++y) {
      for (int x = 0; x < samples.width(); ++x)
        samples.at(x, y) = holes.at(x, y) ? *hole : values[grey.luma().at(x, y)];
    }
    view.depth = {samples, shape_.depth_bits};
    return {std::move(input.frame)};
  }

 private:
  ViewLayout shape_;
  std::unique_ptr<PictureDecoder> decoder_;
  MaskCoder masks_;
};

}  // namespace

const Codec kH264Depth = {
    CodecId::WarpStack, "h264", 1, Needs::Depth,
    [](const DecoderSetup& setup) -> std::unique_ptr<Decoder> { return std::make_unique<GreyDecoder>(setup); }};

}  // namespace mvd::warpstack
