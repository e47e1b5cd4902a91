// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/silhouette/map.h"

#include <cmath>

#include "common/codecs/padding.h"
#include "common/codecs/silhouette/objects.h"
#include "common/codecs/silhouette/residual.h"
#include "common/codecs/silhouette/syntax.h"

namespace mvd::silhouette {
namespace {

// The least contrast of an outline in the first layer, in quantiser steps, and how it falls from layer to layer.
constexpr double kFirstEdge = 0.45;
constexpr double kEdgeFall = 0.5;
constexpr int kMostChosenObjects = 4;
// The share of the edges that a chosen count of objects may miss, and the share that is worth a second layer.
constexpr double kTolerableMiss = 0.1;
constexpr double kLayerMiss = 0.4;

struct Recipe {
  int objects = 0;
  int layers = 0;
  double edge = kFirstEdge;
};

struct Silhouettes {
  Layers layers;
  std::vector<Bytes> bytes;
};

class MapEncoder {
 public:
  MapEncoder(const regions::Source& source, const Workers& workers) : source_(source), finder_(source, workers) {}

  // With the counts that are 0 chosen by how well they part the patches.
  Recipe completed(Recipe recipe) const {
    regions::RegionGraph graph = finder_.patches(finder_.segments(), recipe.edge);
    // A map of low relief has outlines too.
    for (int tries = 0; tries < 2 && graph.count() == 1; ++tries)
      graph = finder_.patches(finder_.segments(), recipe.edge /= 2);
    const std::vector<Patch> patches = finder_.measure(graph);
    const auto missed = [&](int objects) { return split_objects(graph, patches, 1, objects).missed; };
    if (recipe.objects == 0) {
      for (recipe.objects = 2; recipe.objects < kMostChosenObjects && missed(recipe.objects) > kTolerableMiss;)
        ++recipe.objects;
    }
    if (recipe.layers == 0) recipe.layers = recipe.objects > 1 && missed(recipe.objects) > kLayerMiss ? 2 : 1;
    return recipe;
  }

  Silhouettes encode(const Recipe& recipe, bool facets) const {
    // The last layer's first, as each layer's patches must nest in those of the one before.
    std::vector<double> edges = {recipe.edge};
    while (std::ssize(edges) < recipe.layers) edges.insert(edges.begin(), edges.front() * kEdgeFall);
    std::vector<regions::RegionGraph> graphs;
    for (const double edge : edges)
      graphs.push_back(finder_.patches(graphs.empty() ? finder_.segments() : graphs.back(), edge));

    Silhouettes made{{source_.map.size(), source_.map.bits, source_.scale}};
    for (; !graphs.empty(); graphs.pop_back()) {
      const regions::RegionGraph& graph = graphs.back();
      const Split split =
          split_objects(graph, finder_.measure(made.layers, graph), made.layers.object_count(), recipe.objects);
      ByteWriter out;
      const bool first = made.bytes.empty();
      if (first) {
        out.byte(recipe.layers + (facets ? kFacets : 0));
        source_.scale.write(out);
      }
      made.layers.encode_layer(finder_.plan(graph, split), out);
      if (first) pad(out, source_.map.size());
      made.bytes.push_back(out.take());
    }
    return made;
  }

 private:
  const regions::Source& source_;
  ObjectFinder finder_;
};

// What the slower presets try, by coding the whole map quickly with each.
std::vector<Recipe> recipes_for(const Options& options, SpeedPreset preset) {
  std::vector<Recipe> recipes = {{options.objects, options.layers}};
  recipes.push_back({options.objects, options.layers, kFirstEdge / 2});
  if (preset == SpeedPreset::Medium) return recipes;
  recipes.push_back({options.objects, options.layers, kFirstEdge * 3 / 2});
  if (options.objects == 0) {
    recipes.push_back({2, options.layers});
    recipes.push_back({6, options.layers, kFirstEdge * 2 / 3});
  }
  if (options.layers == 0) recipes.push_back({options.objects ? options.objects : 2, 2});
  return recipes;
}

}  // namespace

CodedMap encode_map(const DepthMap& map, const DepthFormat& format, const Options& options, SpeedPreset preset,
                    const Workers& workers) {
  const regions::Source source(map, format, options.qp);
  const MapEncoder encoder(source, workers);
  if (preset == SpeedPreset::Fast) {
    Silhouettes made = encoder.encode(encoder.completed({options.objects, options.layers}), true);
    BinaryEncoder coder;
    made.layers.encode_facets(coder, source);
    made.bytes.push_back(coder.finish());
    return {std::move(made.bytes), made.layers.map(), made.layers.object_count()};
  }
  std::optional<Silhouettes> chosen;
  double lowest = INFINITY;
  const std::vector<Recipe> recipes = recipes_for(options, preset);
  for (const Recipe& recipe : recipes) {
    Silhouettes silhouettes = encoder.encode(encoder.completed(recipe), false);
    const CodedResidual trial = encode_residual(source, silhouettes.layers, SpeedPreset::Fast, workers);
    double cost = trial.error + source.price_of(trial.bytes.size());
    for (const Bytes& layer : silhouettes.bytes) cost += source.price_of(layer.size());
    if (cost < lowest) chosen = std::move(silhouettes);
    lowest = std::min(lowest, cost);
  }
  CodedResidual residual = encode_residual(source, chosen->layers, preset, workers);
  chosen->bytes.push_back(std::move(residual.bytes));
  return {std::move(chosen->bytes), residual.decoded, chosen->layers.object_count()};
}

}  // namespace mvd::silhouette
