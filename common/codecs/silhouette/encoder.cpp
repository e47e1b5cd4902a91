// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/per_view_encoder.h"
#include "common/codecs/silhouette/silhouette.h"

namespace mvd::silhouette {
namespace {

class SilhouetteEncoder final : public PerViewEncoder {
 public:
  using PerViewEncoder::PerViewEncoder;

 private:
  CodedLayers encode_map(const EncoderInput& input, int index, const EncoderSettings& settings,
                         const Workers& workers) override {
    const View& view = input.frame.views[index];
    const CodedMap coded = silhouette::encode_map(view.depth, view.geometry.depth_format,
                                                  settings.options.as<Options>(), settings.preset, workers);
    return {coded.layers,
            {{"objects", coded.objects},
             {"silhouette-layers", coded.layers.size() - 1},
             {"residual-bytes", coded.layers.back().size()}}};
  }
};

}  // namespace

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup) {
  return std::make_unique<SilhouetteEncoder>(setup);
}

}  // namespace mvd::silhouette
