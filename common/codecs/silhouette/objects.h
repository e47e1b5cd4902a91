// SPDX-License-Identifier: LGPL-2.1-or-later
// How the encoder finds objects: it oversegments the map, joins what no edge parts, and clusters the rest by depth.
#pragma once

#include "common/codecs/silhouette/layers.h"
#include "common/regions/region_graph.h"

namespace mvd::silhouette {

/// The Linde-Buzo-Gray quantiser, from evenly spaced levels. Gives each value's cluster; those in use are numbered
/// from 0, the highest first.
std::vector<int> cluster(std::span<const double> values, std::span<const double> weights, int clusters);

/// A piece of one object, with no edge inside.
struct Patch {
  /// How far its readings lie from the layers so far, added up.
  int64_t error = 0;
  int64_t readings = 0;
  int object = Layers::kHole;
};

struct Split {
  /// By object, into how many it splits; and by patch, which of those it goes to.
  std::vector<int> counts;
  std::vector<uint8_t> choices;
  /// The share of the edges between patches that then still lies inside an object.
  double missed = 0;
};

/// Clusters each object's patches by their mean errors.
Split split_objects(const regions::RegionGraph& graph, std::span<const Patch> patches, int object_count, int into);

class ObjectFinder {
 public:
  ObjectFinder(const regions::Source& source, const Workers& workers);

  /// What is left when every border is gone whose contrast is under `least_edge` quantiser steps. The patches of
  /// `finer` nest in the result.
  regions::RegionGraph patches(regions::RegionGraph finer, double least_edge) const;
  const regions::RegionGraph& segments() const { return graph_; }

  /// Before the first layer, and after it.
  std::vector<Patch> measure(const regions::RegionGraph& patches) const;
  std::vector<Patch> measure(const Layers& layers, const regions::RegionGraph& patches) const;
  LayerPlan plan(const regions::RegionGraph& patches, const Split& split) const;

 private:
  ObjectFinder(const regions::Source& source, const regions::Contrasts& contrasts, const Workers& workers);

  const regions::Source& source_;
  regions::Segments fine_;
  regions::RegionGraph graph_;
  // By fine segment.
  std::vector<regions::Sums> sums_;
};

}  // namespace mvd::silhouette
