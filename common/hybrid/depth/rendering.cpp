// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/depth/rendering.h"

#include "common/geometry/projection.h"

namespace mvd::hybrid {

Rendering rendering_of(const Frame& frame, int view, PlaneView<const uint8_t> luma) {
  const Rig rig(frame);
  const View& own = frame.views[view];
  const PlacedCamera& camera = rig.depth_cameras()[view];
  // Views are rendered halfway to the next camera, or one baseline away from a camera that is alone.
  double reach = camera.intrinsics.fx * kDefaultBaseline;
  if (frame.views.size() > 1) reach = parallax(camera, rig.depth_cameras()[view == 0 ? 1 : view - 1]) / 2;
  Rendering rendering{luma, InverseDistances().of(own.geometry.depth_format, own.depth.bits, rig.focal_baseline(view))};
  for (float& shift : rendering.shifts) shift *= static_cast<float>(reach);
  return rendering;
}

}  // namespace mvd::hybrid
