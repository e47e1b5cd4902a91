// SPDX-License-Identifier: LGPL-2.1-or-later
// What the silhouette coder's two ends share.
#pragma once

#include "common/codecs/silhouette/layers.h"

namespace mvd::silhouette {

// Added to the count of layers when the last is of facets.
inline constexpr int kFacets = 16;

// With the length of an object's bytes, as its lowest bit.
inline constexpr uint64_t kFromPlanes = 1;

// The smallest rectangle around an object.
struct Box {
  int left = INT32_MAX;
  int top = INT32_MAX;
  int right = 0;
  int bottom = 0;
  int64_t samples = 0;

  bool empty() const { return samples == 0; }
  template <class T>
  Plane<T> of(const Plane<T>& plane) const {
    return {plane.window(left, top, {right - left, bottom - top}), plane.owner()};
  }
};

inline std::vector<Box> boxes_of(const Layers& layers) {
  std::vector<Box> boxes(layers.object_count());
  regions::for_each_run(layers.objects(), [&](uint8_t object, int y, int first, int end) {
    if (object == Layers::kHole) return;
    Box& box = boxes[object];
    box = {std::min(box.left, first), std::min(box.top, y), std::max(box.right, end), y + 1, box.samples + end - first};
  });
  return boxes;
}

inline hybrid::DepthGuides guides_of(const DepthMap& planes, const Box& box, MaskView mask, bool from_planes) {
  hybrid::DepthGuides guides{.wanted = mask};
  if (from_planes) guides.references.push_back({{box.of(planes.samples), planes.bits}});
  return guides;
}

inline void copy_where(MaskView mask, const PlaneView<const uint16_t>& from, const PlaneView<uint16_t>& to) {
  for (int y = 0; y < mask.height(); ++y) {
    uint16_t* __restrict row = to.row(y);
    for (int x = 0; x < mask.width(); ++x) row[x] += static_cast<uint16_t>((from.at(x, y) - row[x]) * mask.at(x, y));
  }
}

}  // namespace mvd::silhouette
