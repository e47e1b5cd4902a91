// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/edge/edge.h"
#include "common/hybrid/depth/history.h"

namespace mvd::edge {
namespace {

class EdgeDecoder final : public Decoder {
 public:
  explicit EdgeDecoder(const DecoderSetup& setup)
      : description_(setup.description), workers_(setup.workers), views_(description_.layout.views.size()) {}

  std::vector<Frame> decode(DecoderInput input) override {
    workers_.for_each(static_cast<int>(views_.size()), [&](int index) {
      const ViewLayout& shape = description_.layout.views[index];
      if (shape.depth.empty() || input.skips(index)) return;
      hybrid::History& history = views_[index];
      View& view = input.frame.views[index];
      if (input.key) history = {};
      hybrid::DepthGuides guides{history.references};
      if (description_.structure.depth_needs_texture) {
        guides.luma = view.texture.luma();
        guides.motion = input.texture_motion[index];
      }
      history.remember(history.coder.decode(required_payload(input.units, UnitType::Depth, index), shape.depth,
                                            shape.depth_bits, guides, workers_));
      view.depth = history.references[0].map;
    });
    return {std::move(input.frame)};
  }

 private:
  const Description& description_;
  const Workers& workers_;
  std::vector<hybrid::History> views_;
};

}  // namespace

std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup) {
  return std::make_unique<EdgeDecoder>(setup);
}

}  // namespace mvd::edge
