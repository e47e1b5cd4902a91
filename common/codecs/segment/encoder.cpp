// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/per_view_encoder.h"
#include "common/codecs/segment/segment.h"

namespace mvd::segment {
namespace {

class SegmentEncoder final : public PerViewEncoder {
 public:
  explicit SegmentEncoder(const EncoderSetup& setup) : PerViewEncoder(setup), histories_(setup.layout.views.size()) {}

  EncoderTraits traits() const override { return {.structure = {.depth_needs_texture = true}, .skips_maps = true}; }

 private:
  CodedLayers encode_map(const EncoderInput& input, int index, const EncoderSettings& settings,
                         const Workers& workers) override {
    const View& view = input.frame.views[index];
    if (input.key) histories_[index] = {};
    const CodedMap coded =
        segment::encode_map(view.depth, view.geometry.depth_format, input.decoded_textures[index].texture,
                            settings.options.as<Options>().qp, settings.preset, workers, histories_[index]);
    return {{coded.bytes},
            {{"plane-segments", coded.plane_segments},
             {"block-segments", coded.block_segments},
             {"plane-bytes", coded.plane_bytes},
             {"predicted-segments", coded.predicted_segments},
             {"segment-vectors", coded.vectors},
             {"motion-bytes", coded.motion_bytes}}};
  }

  std::vector<History> histories_;
};

}  // namespace

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup) {
  return std::make_unique<SegmentEncoder>(setup);
}

}  // namespace mvd::segment
