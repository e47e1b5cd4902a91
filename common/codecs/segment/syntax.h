// SPDX-License-Identifier: LGPL-2.1-or-later
// What the segment coder's two ends share.
#pragma once

#include "common/codecs/segment/colour_segments.h"
#include "common/codecs/segment/surfaces.h"
#include "common/regions/facets.h"

namespace mvd::segment {

// How often a texture may be halved before it is segmented.
inline constexpr int kMostHalvings = 2;

// What refines the planes: the block coder, or facets, to which the count of halvings is added.
inline constexpr int kBlocks = 0;
inline constexpr int kFacets = 1;

inline int halvings_of(int method) {
  return std::max(method - kFacets, 0);
}

inline hybrid::Picture painted(const ColourSegments& colour, const regions::RegionGraph& segments,
                               const Surfaces& surfaces) {
  std::vector<regions::Ramp> planes;
  for (const int32_t segment : segments.regions()) planes.push_back(surfaces.planes[segment]);
  return regions::paint(colour.fine(), planes);
}

// All readings as one object.
inline Plane<uint8_t> objects_of(MaskView readings) {
  const auto objects = Plane<uint8_t>::uninitialised(readings.size());
  for (int y = 0; y < readings.height(); ++y) {
    std::transform(readings.row(y), readings.row(y) + readings.width(), objects.row(y),
                   [](uint8_t reading) -> uint8_t { return reading ? 0 : regions::kNoObject; });
  }
  return objects;
}

inline hybrid::DepthGuides guides_of(const ColourSegments& colour, const regions::RegionGraph& segments,
                                     const Surfaces& surfaces, const hybrid::LevelMap& levels, int bits) {
  const Plane<uint8_t> everywhere(colour.luma().size(), 1);
  return {.references = {regions::reference_of(painted(colour, segments, surfaces), levels, bits, everywhere)},
          .luma = colour.luma()};
}

}  // namespace mvd::segment
