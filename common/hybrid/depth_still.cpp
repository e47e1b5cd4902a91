// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/depth_still.h"

#include "common/hybrid/depth/map_coder.h"

namespace mvd::hybrid {

DepthGuides guides_of(const StillGuides& still, int bits) {
  DepthGuides guides{.luma = still.texture, .wanted = still.wanted};
  if (!still.prediction.empty()) guides.references.push_back({{{still.prediction, nullptr}, bits}});
  return guides;
}

DepthMap decode_still(ByteSpan bytes, Size size, int bits, const Workers& workers, const StillGuides& guides) {
  return DepthMapCoder().decode(bytes, size, bits, guides_of(guides, bits), workers).map;
}

}  // namespace mvd::hybrid
