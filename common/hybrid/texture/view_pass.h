// SPDX-License-Identifier: LGPL-2.1-or-later
// The steps that encoding and decoding one view share.
#pragma once

#include "common/hybrid/loop_filter.h"
#include "common/hybrid/texture/fusion.h"
#include "common/hybrid/texture/slice.h"
#include "common/hybrid/texture/view_coder.h"

namespace mvd::hybrid {

// The first byte has the qp below this.
inline constexpr unsigned kSlicedView = 64;

inline TextureScene scene_of(Size size, int qp, const ViewGuides& guides) {
  // As in H.264 and H.265, chroma's quantiser falls behind at high qp.
  const int chroma_qp = qp - std::clamp((qp - 28) / 3, 0, 6);
  const Size trees = tree_size(size);
  return {guides,
          ColourPicture(size),
          Plane<Seam>({trees.width / TextureSlice::kSmallest, trees.height / TextureSlice::kSmallest}),
          {step_in_16ths(qp), step_in_16ths(chroma_qp)}};
}

// Deblocks the picture, fuses its luma by weights_for(fusion), and passes each plane through the filter that
// filter_for(plane, levels) gives, if any.
template <class WeightsFor, class FilterFor>
ColourPicture filtered(const TextureScene& scene, const Workers& workers, WeightsFor weights_for,
                       FilterFor filter_for) {
  // In squared steps: about what quantisation leaves in a busy block.
  constexpr float kTolerance = 0.1F;
  deblock(scene, workers);
  ColourPicture picture = scene.picture;
  if (!scene.guides.fused.empty()) {
    const auto step = static_cast<float>(scene.steps[0]);
    const Fusion fusion(picture.planes[0], scene.guides.fused, kTolerance * step * step, workers);
    picture.planes[0] = fusion.fused(weights_for(fusion));
  }
  for (int plane = 0; plane < 3; ++plane) {
    Picture& levels = picture.planes[plane];
    levels.extend();
    if (const auto filter = filter_for(plane, levels))
      levels = apply_loop_filter(levels, *filter, scene.steps[plane > 0], kWhitest, workers);
  }
  return picture;
}

struct ViewCoder::SliceContexts : TextureContexts {
  MagnitudeContexts weights;
};

}  // namespace mvd::hybrid
