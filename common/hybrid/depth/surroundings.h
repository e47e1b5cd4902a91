// SPDX-License-Identifier: LGPL-2.1-or-later
// What the decoded samples around a block say of its surfaces and its edges.
#pragma once

#include "common/hybrid/depth/regions.h"

namespace mvd::hybrid {

/// The decoded samples around a block.
struct Surroundings {
  /// Of the block itself; those above and to the left can be read if the flags say so.
  Levels samples;
  bool has_top = false;
  bool has_left = false;
  bool has_top_right = false;
  /// The smallest jump between neighbours that counts as an edge.
  int edge = 1;
};

/// Each region's surface as the samples that touch it suggest: level, or with their slope. A region that touches none
/// takes another's. `touching` says which ones do.
std::array<Ramp, kMaxRegions> continue_surfaces(const Surroundings& around, const Regions& regions, bool sloped,
                                                std::array<bool, kMaxRegions>& touching);

/// Over `out`, which has each region's level, lets the border's samples flow down and right within each region.
void spread_border(const Surroundings& around, const Regions& regions, PlaneView<Level> out);

/// Where an edge meets a block's border.
struct Crossing {
  int height = 0;
  /// Halfway up.
  int threshold = 0;
  /// As for a Wedgelet.
  int place = 0;
};

/// The highest few, of which no two share a threshold.
struct Crossings {
  std::array<Crossing, 3> found;
  int count = 0;
};
Crossings find_crossings(const Surroundings& around);
/// The way that the edge runs as it enters the block.
Vector heading_of(const Surroundings& around, const Crossing& crossing);

}  // namespace mvd::hybrid
