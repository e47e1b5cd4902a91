// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/segment/map.h"

#include "common/codecs/padding.h"
#include "common/codecs/segment/colour_segments.h"
#include "common/codecs/segment/motion_search.h"
#include "common/codecs/segment/surfaces.h"
#include "common/codecs/segment/syntax.h"
#include "common/entropy/mask_coder.h"
#include "common/regions/facets.h"

namespace mvd::segment {
namespace {

using regions::Ramp;
using regions::RegionGraph;
using regions::Sums;

// A fine segment within so many quantiser steps of its plane has no outliers.
constexpr double kInlierSteps = 0.2;
// A segment whose mean squared error is worth more than so many bits has no plane.
constexpr double kWorstFit = 0.5;
// About what the block coder spends on a smooth surface.
constexpr double kSamplesPerBit = 150;
// With a higher lambda the block coder searches less, which suits a trial.
constexpr double kFastLambdaScale = 2;

// The fast preset halves a texture while it has more samples than this.
constexpr int64_t kMostUnhalved = 65536;

// What a key frame gets right, the maps after it inherit, so they weigh their bits more than it does.
constexpr double kPredictedLambdaScale = 1.2;

int fast_halvings(Size size) {
  int halvings = 0;
  while (halvings < kMostHalvings && size.area() >> (2 * halvings) > kMostUnhalved) ++halvings;
  return halvings;
}

// `segments` is the arithmetic code of their planes or their motion, and `rest` what refines that.
Bytes packed(const regions::Source& source, int method, Parameters parameters, ByteSpan segments, ByteSpan rest) {
  ByteWriter out;
  source.scale.write(out);
  out.byte(method);
  parameters.write(out);
  out.block(segments);
  out.raw(rest);
  pad(out, source.map.size());
  return out.take();
}

double cost_of(const CodedMap& coded, const regions::Source& source, double lambda_scale = 1) {
  return source.error_of(source.scale.levels.to_levels(coded.decoded.samples), source.readings) +
         lambda_scale * source.price_of(coded.bytes.size());
}

// One choice of parameters, coded up to the block coder.
struct Attempt {
  Parameters parameters;
  RegionGraph segments;
  Surfaces surfaces;
  Bytes bytes;
  double estimate = 0;
};

class MapEncoder {
 public:
  MapEncoder(const regions::Source& source, const Texture& texture, int method, const Workers& workers)
      : source_(source),
        method_(method),
        workers_(workers),
        colour_(texture, source.map.size(), workers, halvings_of(method)),
        data_(regions::sums_of(colour_.fine(), source.levels, source.counted())),
        shapes_(source.has_holes ? regions::sums_of(colour_.fine()) : data_) {
    data_ = regions::trimmed(std::move(data_), colour_.fine(), source.levels, source.counted(),
                             source.scale.step() * kInlierSteps);
  }

  Attempt attempt(Parameters parameters) const {
    Attempt made{parameters, colour_.merged(parameters)};
    const RegionGraph& segments = made.segments;
    BinaryEncoder coder;
    made.surfaces = code_surfaces(coder, segments, regions::sums_by(segments.regions(), segments.count(), shapes_),
                                  source_.scale.plane_step(), plan(segments));
    made.bytes = coder.finish();
    made.estimate = source_.price_of(made.bytes.size());
    for (size_t fine = 0; fine < data_.size(); ++fine) {
      made.estimate +=
          std::min(data_[fine].misfit(made.surfaces.planes[segments.regions()[fine]]), repair_cost(data_[fine]));
    }
    return made;
  }

  CodedMap finish(const Attempt& attempt, SpeedPreset preset, History& history) const {
    hybrid::DepthSettings settings = regions::block_settings(source_.scale, preset);
    if (preset == SpeedPreset::Fast) settings.lambda_scale = kFastLambdaScale;
    const hybrid::CodedDepth blocks = history.coder.encode(
        source_.map, source_.format, settings,
        guides_of(colour_, attempt.segments, attempt.surfaces, source_.scale.levels, source_.map.bits), workers_);
    return finished(attempt, blocks.bytes, blocks.decoded, history);
  }

  CodedMap finish_with_facets(const Attempt& attempt, History& history) const {
    BinaryEncoder coder;
    if (source_.scale.levels.hole && coder.code(source_.has_holes, kEvenChance))
      MaskCoder().encode(coder, source_.readings);
    const hybrid::Picture picture = painted(colour_, attempt.segments, attempt.surfaces);
    regions::encode_facets(coder, source_, regions::as_one_object(source_.readings), picture);
    picture.extend();
    return finished(attempt, coder.finish(),
                    regions::reference_of(picture, source_.scale.levels, source_.map.bits, source_.readings), history);
  }

 private:
  CodedMap finished(const Attempt& attempt, ByteSpan rest, const hybrid::DepthReference& decoded,
                    History& history) const {
    history.remember(decoded);
    return {packed(source_, method_, attempt.parameters, attempt.bytes, rest), decoded.map, attempt.surfaces.fitted,
            attempt.segments.count() - attempt.surfaces.fitted, attempt.bytes.size()};
  }

  // Roughly what the block coder would spend on a fine segment that a plane misses.
  double repair_cost(const Sums& data) const { return source_.scale.lambda() * (1 + data.n / kSamplesPerBit); }

  // By segment, its samples less those of the fine segments that lie off its plane.
  std::vector<Sums> inliers(const RegionGraph& segments) const {
    std::vector<Sums> sums = regions::sums_by(segments.regions(), segments.count(), data_);
    for (int pass = 0; pass < 3; ++pass) {
      std::vector<Ramp> planes;
      for (const Sums& each : sums) planes.push_back(each.plane());
      std::vector<Sums> kept(sums.size());
      for (size_t fine = 0; fine < data_.size(); ++fine) {
        const int32_t segment = segments.regions()[fine];
        const double usual = sums[segment].misfit(planes[segment]) / std::max(sums[segment].n, 1.0);
        if (data_[fine].misfit(planes[segment]) <= usual * data_[fine].n + repair_cost(data_[fine]))
          kept[segment] += data_[fine];
      }
      sums = std::move(kept);
    }
    return sums;
  }

  // Neighbours share a plane where a second would not be worth its bits.
  SurfacePlan plan(const RegionGraph& segments) const {
    const double lambda = source_.scale.lambda();
    constexpr double kPlaneBits = 24;
    std::vector<Sums> data = inliers(segments);
    std::vector<double> misfits;
    const auto measure = [&] {
      misfits.clear();
      for (const Sums& each : data) misfits.push_back(each.misfit(each.plane()));
    };
    for (Sums& each : data) {
      if (each.misfit(each.plane()) > kWorstFit * lambda * each.n) each = {};
    }
    measure();
    RegionGraph surfaces = segments;
    surfaces.merge(
        [&](const regions::Border& border) {
          Sums both = data[border.first];
          both += data[border.second];
          const double loss = both.misfit(both.plane()) - misfits[border.first] - misfits[border.second];
          return static_cast<int64_t>(kCostPerBit * (loss / lambda - kPlaneBits));
        },
        [&](const std::vector<int32_t>& numbers, int count) {
          data = regions::sums_by(numbers, count, data);
          measure();
        });
    SurfacePlan made{std::vector<int32_t>(segments.count()), std::move(data), lambda};
    for (int segment = 0; segment < segments.count(); ++segment)
      made.surfaces[segment] = surfaces.regions()[segments.member(segment)];
    return made;
  }

  const regions::Source& source_;
  int method_;
  const Workers& workers_;
  ColourSegments colour_;
  // By fine segment: its readings that lie near one plane, and all its samples.
  std::vector<Sums> data_;
  std::vector<Sums> shapes_;
};

CodedMap encode_alone(const regions::Source& source, const Texture& texture, SpeedPreset preset, const Workers& workers,
                      History& history) {
  if (preset == SpeedPreset::Fast) {
    const MapEncoder encoder(source, texture, kFacets + fast_halvings(source.map.size()), workers);
    return encoder.finish_with_facets(encoder.attempt({6, 4}), history);
  }
  const MapEncoder encoder(source, texture, kBlocks, workers);
  const std::vector<Parameters> choices = {{4, 4}, {5, 4}, {5, 2}, {6, 4}, {6, 2}, {8, 2}};
  // The best preset judges a choice by coding the whole map with it, quickly.
  std::vector<double> costs(choices.size());
  std::vector<std::optional<Attempt>> attempts(choices.size());
  workers.for_each(static_cast<int>(choices.size()), [&](int index) {
    costs[index] = attempts[index].emplace(encoder.attempt(choices[index])).estimate;
    if (preset != SpeedPreset::Best) return;
    History unused;
    costs[index] = cost_of(encoder.finish(*attempts[index], SpeedPreset::Fast, unused), source);
  });
  return encoder.finish(*attempts[std::ranges::min_element(costs) - costs.begin()], preset, history);
}

CodedMap encode_predicted(const regions::Source& source, const Texture& texture, SpeedPreset preset,
                          const Workers& workers, History& history) {
  const Size size = source.map.size();
  const int method = kMotion + (preset == SpeedPreset::Fast ? fast_halvings(size) : 0);
  const ColourSegments colour(texture, size, workers, halvings_of(method));
  const hybrid::Picture before = levels_before(history, source.scale.levels);
  const auto code = [&](Parameters parameters, SpeedPreset block_preset, History& kept) -> CodedMap {
    const RegionGraph segments = colour.merged(parameters);
    SegmentMotion motion(colour.fine(), segments, source.scale.plane_step());
    BinaryEncoder coder;
    const int vectors = encode_motion(coder, motion, source, before, preset);
    const Bytes motion_bytes = coder.finish();
    const hybrid::CodedDepth blocks = kept.coder.encode(
        source.map, source.format,
        {.qp = source.scale.qp, .preset = block_preset, .lambda_scale = kPredictedLambdaScale, .video = true},
        guides_of(colour, motion.moved(before), kept, source.scale.levels), workers);
    kept.remember(blocks.decoded);
    return {.bytes = packed(source, method, parameters, motion_bytes, blocks.bytes),
            .decoded = blocks.decoded.map,
            .predicted_segments = segments.count(),
            .vectors = vectors,
            .motion_bytes = motion_bytes.size()};
  };
  // Few and large segments mostly win, since the block coder has vectors of its own for what is left.
  constexpr std::array<Parameters, 3> kChoices = {{{11, 2}, {9, 2}, {7, 2}}};
  if (preset == SpeedPreset::Fast) return code(kChoices[0], preset, history);
  std::array<double, kChoices.size()> costs{};
  workers.for_each(static_cast<int>(costs.size()), [&](int index) {
    History copy = history;
    costs[index] = cost_of(code(kChoices[index], SpeedPreset::Fast, copy), source, kPredictedLambdaScale);
  });
  return code(kChoices[std::ranges::min_element(costs) - costs.begin()], preset, history);
}

}  // namespace

CodedMap encode_map(const DepthMap& map, const DepthFormat& format, const Texture& texture, int qp, SpeedPreset preset,
                    const Workers& workers, History& history) {
  const regions::Source source(map, format, qp);
  return (history.references.empty() ? encode_alone : encode_predicted)(source, texture, preset, workers, history);
}

}  // namespace mvd::segment
