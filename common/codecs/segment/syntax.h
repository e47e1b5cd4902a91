// SPDX-License-Identifier: LGPL-2.1-or-later
// What the segment coder's two ends share.
#pragma once

#include "common/codecs/segment/colour_segments.h"
#include "common/codecs/segment/map.h"
#include "common/codecs/segment/surfaces.h"
#include "common/regions/facets.h"

namespace mvd::segment {

// How often a texture may be halved before it is segmented.
inline constexpr int kMostHalvings = 2;

// A map's method: planes that the block coder refines; planes that facets refine; or, from version 2, motion that the
// block coder refines. The count of halvings is added to the last two.
inline constexpr int kBlocks = 0;
inline constexpr int kFacets = 1;
inline constexpr int kMotion = kFacets + kMostHalvings + 1;

inline int halvings_of(int method) {
  return method >= kMotion ? method - kMotion : std::max(method - kFacets, 0);
}

inline hybrid::Picture painted(const ColourSegments& colour, const regions::RegionGraph& segments,
                               const Surfaces& surfaces) {
  std::vector<regions::Ramp> planes;
  for (const int32_t segment : segments.regions()) planes.push_back(surfaces.planes[segment]);
  return regions::paint(colour.fine(), planes);
}

inline hybrid::DepthGuides guides_of(const ColourSegments& colour, const regions::RegionGraph& segments,
                                     const Surfaces& surfaces, const hybrid::LevelMap& levels, int bits) {
  const Plane<uint8_t> everywhere(colour.luma().size(), 1);
  return {.references = {regions::reference_of(painted(colour, segments, surfaces), levels, bits, everywhere)},
          .luma = colour.luma()};
}

// The map before, on this map's scale.
inline hybrid::Picture levels_before(const History& history, const hybrid::LevelMap& levels) {
  const hybrid::DepthReference& before = history.references[0];
  return before.level_map == levels ? before.levels : levels.to_levels(before.map.samples);
}

// The moved segments come first, with the holes of the map before, which the block coder moves for itself.
inline hybrid::DepthGuides guides_of(const ColourSegments& colour, const hybrid::Picture& moved, const History& history,
                                     const hybrid::LevelMap& levels) {
  hybrid::DepthGuides guides = {.references = {{history.references[0].map, moved, levels}}, .luma = colour.luma()};
  guides.references.insert(guides.references.end(), history.references.begin(), history.references.end());
  return guides;
}

}  // namespace mvd::segment
