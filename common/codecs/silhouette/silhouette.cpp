#include "common/codecs/silhouette/silhouette.h"

#include "common/codecs/still_codec.h"

namespace mvd::silhouette {
namespace {

class SilhouetteEncoder final : public StillEncoder {
 public:
  using StillEncoder::StillEncoder;

 private:
  CodedStillMap encode_map(const EncoderInput& input, int index, const EncoderSettings& settings,
                           const Workers& workers) const override {
    const View& view = input.frame.views[index];
    const CodedMap coded = silhouette::encode_map(view.depth, view.geometry.depth_format,
                                                  options_as<Options>(settings.options), settings.preset, workers);
    return {coded.layers,
            {{"objects", coded.objects},
             {"silhouette-layers", coded.layers.size() - 1},
             {"residual-bytes", coded.layers.back().size()}}};
  }
};

DepthMap decode_view(std::span<const ByteSpan> layers, const ViewLayout& shape, const View& /*view*/,
                     const Workers& workers) {
  return decode_map(layers, shape.depth, shape.depth_bits, workers);
}

}  // namespace

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup) {
  return std::make_unique<SilhouetteEncoder>(setup);
}

std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup) {
  return std::make_unique<StillDecoder>(setup, decode_view);
}

}  // namespace mvd::silhouette
