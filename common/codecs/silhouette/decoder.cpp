// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/padding.h"
#include "common/codecs/silhouette/residual.h"
#include "common/codecs/silhouette/silhouette.h"
#include "common/codecs/silhouette/syntax.h"

namespace mvd::silhouette {

DepthMap decode_map(std::span<const ByteSpan> units, Size size, int bits, const Workers& workers) {
  ByteReader in(units[0]);
  check_padding(in, size);
  const int head = in.ranged(1, kFacets + kMostLayers, "the count of silhouette layers");
  const auto count = static_cast<size_t>(head % kFacets);
  require(count >= 1 && count <= kMostLayers, Fault::Damaged, "the count of silhouette layers is out of range");
  Layers layers(size, bits, regions::Scale::read(in, bits));
  for (size_t layer = 0; layer < std::min(count, units.size()); ++layer) {
    layers.decode_layer(layer == 0 ? in.rest() : units[layer]);
  }
  if (units.size() <= count) return layers.map();
  if (head < kFacets) return decode_residual(units[count], layers, workers);
  BinaryDecoder coder(units[count]);
  layers.decode_facets(coder);
  return layers.map();
}

namespace {

class SilhouetteDecoder final : public Decoder {
 public:
  explicit SilhouetteDecoder(const DecoderSetup& setup) : layout_(setup.description.layout), workers_(setup.workers) {}

  std::vector<Frame> decode(DecoderInput input) override {
    workers_.for_each(static_cast<int>(layout_.views.size()), [&](int view) {
      const ViewLayout& shape = layout_.views[view];
      if (shape.depth.empty() || input.skips(view)) return;
      std::vector<ByteSpan> layers = {required_payload(input.units, UnitType::Depth, view)};
      while (const Unit* unit = find_unit(input.units, UnitType::Depth, view, static_cast<int>(layers.size()))) {
        layers.emplace_back(unit->payload);
      }
      input.frame.views[view].depth = decode_map(layers, shape.depth, shape.depth_bits, workers_);
    });
    return {std::move(input.frame)};
  }

 private:
  const Layout& layout_;
  const Workers& workers_;
};

}  // namespace

std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup) {
  return std::make_unique<SilhouetteDecoder>(setup);
}

}  // namespace mvd::silhouette
