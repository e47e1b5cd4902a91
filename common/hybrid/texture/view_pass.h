// SPDX-License-Identifier: LGPL-2.1-or-later
// The steps that encoding and decoding one view share.
#pragma once

#include "common/hybrid/loop_filter.h"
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

// Deblocks the picture, and passes each plane through the filter that filter_for(plane) gives, if any.
template <class FilterFor>
ColourPicture filtered(const TextureScene& scene, const Workers& workers, FilterFor filter_for) {
  deblock(scene, workers);
  ColourPicture picture = scene.picture;
  for (int plane = 0; plane < 3; ++plane) {
    Picture& levels = picture.planes[plane];
    levels.extend();
    if (const auto filter = filter_for(plane))
      levels = apply_loop_filter(levels, *filter, scene.steps[plane > 0], kWhitest, workers);
  }
  return picture;
}

struct ViewCoder::SliceContexts : TextureContexts {};

}  // namespace mvd::hybrid
