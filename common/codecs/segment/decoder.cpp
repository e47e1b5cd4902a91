// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/padding.h"
#include "common/codecs/segment/segment.h"
#include "common/codecs/segment/syntax.h"
#include "common/codecs/still_codec.h"
#include "common/entropy/mask_coder.h"
#include "common/regions/facets.h"

namespace mvd::segment {

using regions::RegionGraph;
using regions::Sums;

DepthMap decode_map(ByteSpan bytes, Size size, int bits, const Texture& texture, const Workers& workers) {
  ByteReader in(bytes);
  check_padding(in, size);
  const regions::Scale scale = regions::Scale::read(in, bits);
  const int method = in.ranged(kBlocks, kFacets + kMostHalvings, "the segment coder's method");
  const Parameters parameters = Parameters::read(in);
  BinaryDecoder coder(in.block());
  const ColourSegments colour(texture, size, workers, halvings_of(method));
  const RegionGraph segments = colour.merged(parameters);
  const std::vector<Sums> shapes =
      regions::sums_by(segments.regions(), segments.count(), regions::sums_of(colour.fine()));
  const Surfaces surfaces = code_surfaces(coder, segments, shapes, scale.plane_step());
  if (method != kBlocks) {
    BinaryDecoder rest(in.rest());
    const bool has_holes = scale.levels.hole && rest.code(false, kEvenChance);
    const Plane<uint8_t> readings = has_holes ? MaskCoder().decode(rest, size) : Plane<uint8_t>(size, 1);
    const hybrid::Picture picture = painted(colour, segments, surfaces);
    regions::decode_facets(rest, scale, objects_of(readings), picture);
    return regions::reference_of(picture, scale.levels, bits, readings).map;
  }
  return hybrid::DepthMapCoder()
      .decode(in.rest(), size, bits, guides_of(colour, segments, surfaces, scale.levels, bits), workers)
      .map;
}

namespace {

DepthMap decode_view(std::span<const ByteSpan> layers, const ViewLayout& shape, const View& view,
                     const Workers& workers) {
  return decode_map(layers[0], shape.depth, shape.depth_bits, view.texture, workers);
}

}  // namespace

std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup) {
  return std::make_unique<StillDecoder>(setup, decode_view);
}

}  // namespace mvd::segment
