#include "common/codecs/segment/segment.h"

#include "common/codecs/still_codec.h"

namespace mvd::segment {
namespace {

class SegmentEncoder final : public StillEncoder {
 public:
  using StillEncoder::StillEncoder;

  EncoderTraits traits() const override { return {.structure = {.depth_needs_texture = true}}; }

 private:
  CodedStillMap encode_map(const EncoderInput& input, int index, const EncoderSettings& settings,
                           const Workers& workers) const override {
    const View& view = input.frame.views[index];
    const CodedMap coded =
        segment::encode_map(view.depth, view.geometry.depth_format, input.decoded_textures[index].texture,
                            options_as<Options>(settings.options).qp, settings.preset, workers);
    return {{coded.bytes},
            {{"plane-segments", coded.plane_segments},
             {"block-segments", coded.block_segments},
             {"plane-bytes", coded.plane_bytes}}};
  }
};

DepthMap decode_view(std::span<const ByteSpan> layers, const ViewLayout& shape, const View& view,
                     const Workers& workers) {
  return decode_map(layers[0], shape.depth, shape.depth_bits, view.texture, workers);
}

}  // namespace

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup) {
  return std::make_unique<SegmentEncoder>(setup);
}

std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup) {
  return std::make_unique<StillDecoder>(setup, decode_view);
}

}  // namespace mvd::segment
