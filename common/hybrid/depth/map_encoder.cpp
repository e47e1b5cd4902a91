// SPDX-License-Identifier: LGPL-2.1-or-later
#include <climits>

#include "common/hybrid/depth/map_pass.h"
#include "common/hybrid/depth/search.h"

namespace mvd::hybrid {
namespace {

void count_blocks(const DepthUsage& usage, std::map<std::string, uint64_t>& blocks) {
  constexpr std::array<const char*, kDepthModes> kModes = {"skip",
                                                           "inter",
                                                           "edge",
                                                           "intra",
                                                           "intra",
                                                           "continued-wedgelet",
                                                           "wedgelet",
                                                           "inherit-motion",
                                                           "texture-contour",
                                                           "texture-wedgelet",
                                                           "bitplane"};
  constexpr std::array<const char*, 3> kVariants = {"edge-intra", "edge-inter-cv", "edge-inter-full"};
  for (size_t i = 0; i < kModes.size(); ++i) blocks[text(kModes[i], "-blocks")] += usage.modes[i];
  for (size_t i = 0; i < kVariants.size(); ++i) blocks[text(kVariants[i], "-blocks")] += usage.variants[i];
}

FilterSearch filter_search(SpeedPreset preset, bool hurried) {
  // The four farthest taps, and more rows, gain a predicted map under half a percent.
  if (hurried) return {.first_gate = 2, .last_gate = 2, .row_stride = 13, .taps = 6};
  if (preset == SpeedPreset::Fast) return {.first_gate = 2, .last_gate = 2, .row_stride = 7};
  return {.first_gate = 1, .last_gate = 4, .row_stride = preset == SpeedPreset::Best ? 1 : 3};
}

}  // namespace

CodedDepth DepthMapCoder::encode(const DepthMap& map, const DepthFormat& depth_format, const DepthSettings& settings,
                                 const DepthGuides& guides, const Workers& workers) {
  const bool fast = settings.preset == SpeedPreset::Fast;
  const bool hurried = fast && settings.video && !guides.references.empty();
  const int cell_bits = static_cast<int>(std::bit_width(settings.hole_growth + 1U)) - 1;
  const Format format = {
      LevelMap::choose(map, depth_format), settings.tools & kAllDepthTools, fast, {settings.video, cell_bits}};
  ByteWriter out;
  out.byte(settings.qp | (format != format_ ? kHasFormat : 0));
  if (format != format_) {
    out.varint(format.tools | (format.sliced ? kSliced : 0) | (format.holes.tracked ? kTrackedHoles : 0) |
               cell_bits << kHoleCellShift);
    format.levels.write(out);
    format_ = format;
  }
  Pass pass(*this, map.size(), settings.qp, guides);
  if (pass.codes_holes()) {
    format.levels.mark_readings(map.samples, pass.wanted);
    grow_holes(pass.wanted.window(0, 0, map.size()), cell_bits);
  }
  Target target(format.levels, map.samples, pass.wanted, settings.rendering);
  const int step = pass.scene.step;
  // A tiny map's bits are nothing beside the headers around them.
  const double size_scale = std::min(1.0, static_cast<double>(map.size().area()) / kMaxBlockArea);
  const double lambda = kDepthLambda * settings.lambda_scale * size_scale * step * step;

  std::vector<BinaryEncoder> coders(pass.slices.size());
  std::vector<DepthUsage> usages(coders.size());
  workers.for_each(static_cast<int>(coders.size()), [&](int i) {
    pass.code_holes(coders[i], pass.slices[i], models_[i].holes);
    const auto slice = std::make_unique<DepthSlice>(pass.scene, pass.slices[i], models_[i].blocks);
    encode_trees(coders[i], *std::make_unique<DepthSearch>(*slice, target, lambda, settings.preset, hurried),
                 pass.slices[i]);
    usages[i] = slice->usage();
  });
  pass.scene.picture.extend();
  std::optional<LoopFilter> filter =
      design_loop_filter(pass.scene.picture, target.source, target.weights, {step, lambda * target.unit_weight},
                         filter_search(settings.preset, hurried));
  Picture result = pass.filtered(filter, workers);
  // The filter is fitted to the source, which rendered views may not agree with.
  double distortion = 0;
  if (target.renders()) {
    const Picture& picture = pass.scene.picture;
    const double change = filter ? target.change(picture, result) : 0;
    if (change >= 0) {
      filter.reset();
      result = picture;
    }
    distortion = std::min(change, 0.0) - target.change(picture, target.source);
  }
  code_loop_filter(coders.back(), filter);

  CodedDepth coded{{}, pass.finish(result, map.bits)};
  write_slices(out, coders);
  for (const DepthUsage& usage : usages) count_blocks(usage, coded.blocks);
  coded.bytes = out.take();
  coded.cost = distortion + lambda * CHAR_BIT * static_cast<double>(coded.bytes.size());
  return coded;
}

}  // namespace mvd::hybrid
