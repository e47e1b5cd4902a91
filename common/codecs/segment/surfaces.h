// SPDX-License-Identifier: LGPL-2.1-or-later
// The surfaces of a map: groups of neighbouring segments that share a plane, or that have none.
#pragma once

#include "common/regions/planes.h"
#include "common/regions/region_graph.h"

namespace mvd::segment {

/// What the encoder wants to send.
struct SurfacePlan {
  /// By segment, its surface; the segments of one are connected.
  std::vector<int32_t> surfaces;
  /// By surface, the samples to fit. None for a surface that is left to the block coder.
  std::vector<regions::Sums> data;
  /// The squared error that a bit must save.
  double lambda = 0;
};

struct Surfaces {
  /// By segment. One that has no plane of its own goes on from a neighbour.
  std::vector<regions::Ramp> planes;
  /// How many segments have a plane of their own surface.
  int fitted = 0;
};

/// For BinaryEncoder, and for BinaryDecoder, which has no plan. `shapes` are by segment.
template <class Coder>
Surfaces code_surfaces(Coder& coder, const regions::RegionGraph& segments, std::span<const regions::Sums> shapes,
                       int step, const SurfacePlan& plan = {});

}  // namespace mvd::segment
