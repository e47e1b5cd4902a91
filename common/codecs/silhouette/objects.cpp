// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/silhouette/objects.h"

#include <cmath>

namespace mvd::silhouette {
namespace {

// Contrasts are in so many parts of the quantiser's step.
constexpr int kPartsOfStep = 16;
constexpr int kHighestContrast = 4 * kPartsOfStep;
// Outlines are kept as at this qp, however coarse the rest.
constexpr int kCoarsestQp = 36;
constexpr regions::Fineness kFineness = {.level = 1, .scale = 40, .least_size = 6};
// A patch of this side needs twice the contrast of a large one.
constexpr double kSmallSide = 30;
// Added to a border's sum when borders are ranked, so that a short one is not trusted.
constexpr double kDoubt = 30;

int contrast_unit(const regions::Scale& scale) {
  return std::max(scale.levels.step(std::min(scale.qp, kCoarsestQp)) / kPartsOfStep, 1);
}

}  // namespace

std::vector<int> cluster(std::span<const double> values, std::span<const double> weights, int clusters) {
  constexpr int kRounds = 12;
  std::vector<int> chosen(values.size());
  if (values.empty()) return chosen;
  const auto [lowest, highest] = std::ranges::minmax(values);
  std::vector<double> centres(clusters);
  for (int index = 0; index < clusters; ++index)
    centres[index] = highest - (highest - lowest) * (index + 0.5) / clusters;
  std::vector<double> totals;
  for (int round = 0; round < kRounds; ++round) {
    std::vector<double> sums(clusters);
    totals.assign(clusters, 0);
    for (size_t i = 0; i < values.size(); ++i) {
      const auto distance = [value = values[i]](double centre) { return std::abs(centre - value); };
      chosen[i] = static_cast<int>(std::ranges::min_element(centres, {}, distance) - centres.begin());
      sums[chosen[i]] += weights[i] * values[i];
      totals[chosen[i]] += weights[i];
    }
    for (int index = 0; index < clusters; ++index) {
      if (totals[index] > 0) centres[index] = sums[index] / totals[index];
    }
  }
  for (int& index : chosen)
    index =
        static_cast<int>(std::count_if(totals.begin(), totals.begin() + index, [](double total) { return total > 0; }));
  return chosen;
}

ObjectFinder::ObjectFinder(const regions::Source& source, const Workers& workers)
    : ObjectFinder(source, regions::depth_contrasts(source.levels, contrast_unit(source.scale), workers), workers) {}

ObjectFinder::ObjectFinder(const regions::Source& source, const regions::Contrasts& contrasts, const Workers& workers)
    : source_(source),
      fine_(regions::oversegment(contrasts, kFineness, workers)),
      graph_(fine_, contrasts, kHighestContrast),
      sums_(regions::sums_of(fine_, source.levels, source.counted())) {}

regions::RegionGraph ObjectFinder::patches(regions::RegionGraph finer, double least_edge) const {
  finer.merge([&](const regions::Border& border) {
    const auto length = static_cast<double>(border.length);
    const double size = std::min(finer.size(border.first), finer.size(border.second));
    const double contrast = static_cast<double>(border.contrast) / length;
    const double needed = least_edge * kPartsOfStep * (1 + kSmallSide / std::sqrt(size));
    return contrast < needed ? std::lround(256 * (contrast + kDoubt / length)) - INT32_MAX : 0;
  });
  return finer;
}

std::vector<Patch> ObjectFinder::measure(const regions::RegionGraph& patches) const {
  std::vector<Patch> all;
  for (const regions::Sums& sums : regions::sums_by(patches.regions(), patches.count(), sums_)) {
    all.push_back(sums.n > 0 ? Patch{static_cast<int64_t>(sums.v), static_cast<int64_t>(sums.n), 0} : Patch{});
  }
  return all;
}

std::vector<Patch> ObjectFinder::measure(const Layers& layers, const regions::RegionGraph& patches) const {
  if (layers.picture().empty()) return measure(patches);
  std::vector<Patch> all(patches.count());
  for (int y = 0; y < fine_.labels.height(); ++y) {
    const int32_t* labels = fine_.labels.row(y);
    for (int x = 0; x < fine_.labels.width();) {
      Patch& patch = all[patches.regions()[labels[x]]];
      Patch sum = patch;
      for (const int32_t label = labels[x]; x < fine_.labels.width() && labels[x] == label; ++x) {
        if (!source_.readings.at(x, y)) continue;
        sum = {sum.error + source_.levels.at(x, y) - layers.picture().at(x, y), sum.readings + 1,
               layers.objects().at(x, y)};
      }
      patch = sum;
    }
  }
  return all;
}

LayerPlan ObjectFinder::plan(const regions::RegionGraph& patches, const Split& split) const {
  LayerPlan made{split.counts, Plane<uint8_t>(fine_.labels.size()), &source_};
  for (int y = 0; y < fine_.labels.height(); ++y) {
    std::transform(fine_.labels.row(y), fine_.labels.row(y) + fine_.labels.width(), made.choices.row(y),
                   [&](int32_t label) { return split.choices[patches.regions()[label]]; });
  }
  return made;
}

Split split_objects(const regions::RegionGraph& graph, std::span<const Patch> patches, int object_count, int into) {
  Split split{{}, std::vector<uint8_t>(patches.size())};
  for (int object = 0; object < object_count; ++object) {
    std::vector<double> errors;
    std::vector<double> weights;
    for (const Patch& patch : patches) {
      if (patch.object != object) continue;
      errors.push_back(static_cast<double>(patch.error) / static_cast<double>(patch.readings));
      weights.push_back(std::sqrt(static_cast<double>(patch.readings)));
    }
    const std::vector<int> clusters = cluster(errors, weights, into);
    const int count = split.counts.emplace_back(clusters.empty() ? 1 : 1 + std::ranges::max(clusters));
    // The last cluster keeps the old object, and so needs no mask.
    auto next = clusters.begin();
    for (size_t index = 0; index < patches.size(); ++index) {
      if (patches[index].object == object) split.choices[index] = static_cast<uint8_t>((*next++ + 1) % count);
    }
  }

  int64_t all = 1;
  int64_t missed = 0;
  for (const regions::Border& border : graph.borders()) {
    all += border.contrast;
    const bool together = patches[border.first].object == patches[border.second].object &&
                          split.choices[border.first] == split.choices[border.second];
    missed += together ? border.contrast : 0;
  }
  split.missed = static_cast<double>(missed) / static_cast<double>(all);
  return split;
}

}  // namespace mvd::silhouette
