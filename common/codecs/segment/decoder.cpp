// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/padding.h"
#include "common/codecs/segment/motion.h"
#include "common/codecs/segment/segment.h"
#include "common/codecs/segment/syntax.h"
#include "common/entropy/mask_coder.h"
#include "common/regions/facets.h"

namespace mvd::segment {

using regions::RegionGraph;
using regions::Sums;

DepthMap decode_map(ByteSpan bytes, Size size, int bits, const Texture& texture, const Workers& workers,
                    History& history) {
  ByteReader in(bytes);
  check_padding(in, size);
  const regions::Scale scale = regions::Scale::read(in, bits);
  const int method = in.ranged(kBlocks, (history.references.empty() ? kFacets : kMotion) + kMostHalvings,
                               "the segment coder's method");
  const Parameters parameters = Parameters::read(in);
  BinaryDecoder coder(in.block());
  const ColourSegments colour(texture, size, workers, halvings_of(method));
  const RegionGraph segments = colour.merged(parameters);
  const auto remembered = [&history](const hybrid::DepthReference& decoded) {
    history.remember(decoded);
    return decoded.map;
  };

  if (method >= kMotion) {
    SegmentMotion motion(colour.fine(), segments, scale.plane_step());
    for (const int32_t segment : motion.order())
      motion.set(segment, motion.code(coder, segment, motion.candidates(segment), {}));
    const hybrid::Picture moved = motion.moved(levels_before(history, scale.levels));
    return remembered(
        history.coder.decode(in.rest(), size, bits, guides_of(colour, moved, history, scale.levels), workers));
  }

  history = {};
  const std::vector<Sums> shapes =
      regions::sums_by(segments.regions(), segments.count(), regions::sums_of(colour.fine()));
  const Surfaces surfaces = code_surfaces(coder, segments, shapes, scale.plane_step());
  if (method == kBlocks) {
    return remembered(history.coder.decode(in.rest(), size, bits,
                                           guides_of(colour, segments, surfaces, scale.levels, bits), workers));
  }
  BinaryDecoder rest(in.rest());
  const bool has_holes = scale.levels.hole && rest.code(false, kEvenChance);
  const Plane<uint8_t> readings = has_holes ? MaskCoder().decode(rest, size) : Plane<uint8_t>(size, 1);
  const hybrid::Picture picture = painted(colour, segments, surfaces);
  regions::decode_facets(rest, scale, regions::as_one_object(readings), picture);
  picture.extend();
  return remembered(regions::reference_of(picture, scale.levels, bits, readings));
}

namespace {

class SegmentDecoder final : public Decoder {
 public:
  explicit SegmentDecoder(const DecoderSetup& setup)
      : description_(setup.description), workers_(setup.workers), histories_(description_.layout.views.size()) {}

  std::vector<Frame> decode(DecoderInput input) override {
    // Version 1 has no predicted maps.
    if (input.key || description_.codec_version == 1) std::ranges::fill(histories_, History());
    workers_.for_each(static_cast<int>(histories_.size()), [&](int index) {
      const ViewLayout& shape = description_.layout.views[index];
      View& view = input.frame.views[index];
      if (shape.depth.empty() || input.skips(index)) return;
      view.depth = decode_map(required_payload(input.units, UnitType::Depth, index), shape.depth, shape.depth_bits,
                              view.texture, workers_, histories_[index]);
    });
    return {std::move(input.frame)};
  }

 private:
  const Description& description_;
  const Workers& workers_;
  std::vector<History> histories_;
};

}  // namespace

std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup) {
  return std::make_unique<SegmentDecoder>(setup);
}

}  // namespace mvd::segment
