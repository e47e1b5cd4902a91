// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/texture/search.h"
#include "common/hybrid/texture/view_pass.h"

namespace mvd::hybrid {
namespace {

// The squared error that a bit is worth, in squared steps.
constexpr double kLambda = 0.09;
// Larger pictures are always cut into slices, so that they decode on several cores.
constexpr int64_t kLargestWhole = 600'000;

}  // namespace

CodedView ViewCoder::encode(const Texture& texture, int qp, SpeedPreset preset, const ViewGuides& guides,
                            const Workers& workers) {
  const bool fast = preset == SpeedPreset::Fast;
  const bool sliced = fast || texture.size().area() > kLargestWhole;
  const std::vector<Slice> slices = slices_of(texture.size(), sliced);
  const TextureScene scene = scene_of(texture.size(), qp, guides);
  const ColourPicture source(texture);
  const double lambda = kLambda * scene.steps[0] * scene.steps[0];
  contexts_.resize(slices.size());
  std::vector<BinaryEncoder> coders(slices.size());
  std::vector<std::unique_ptr<TextureSlice>> states(slices.size());
  workers.for_each(static_cast<int>(slices.size()), [&](int i) {
    states[i] = std::make_unique<TextureSlice>(scene, slices[i], contexts_[i]);
    encode_trees(coders[i], *std::make_unique<TextureSearch>(*states[i], source, lambda, preset), slices[i]);
  });
  const auto write_weights = [&](const Fusion& fusion) {
    Fusion::Weights weights = fusion.design(source.planes[0], lambda);
    fusion.code(coders.back(), contexts_.back().weights, weights);
    return weights;
  };
  CodedView coded;
  coded.decoded = filtered(scene, workers, write_weights, [&](int plane, const Picture& levels) {
    auto filter =
        design_loop_filter(levels, source.planes[plane], {}, {scene.steps[plane > 0], lambda},
                           fast ? FilterSearch{3, 3, 7} : FilterSearch{2, 5, preset == SpeedPreset::Best ? 1 : 5});
    code_loop_filter(coders.back(), filter);
    return filter;
  });
  ByteWriter out;
  out.byte(qp | (sliced ? kSlicedView : 0));
  write_slices(out, coders);
  coded.bytes = out.take();
  for (const auto& state : states) state->count_blocks(coded.blocks);
  return coded;
}

}  // namespace mvd::hybrid
