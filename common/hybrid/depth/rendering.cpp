// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/depth/rendering.h"

#include "common/geometry/projection.h"

namespace mvd::hybrid {
namespace {

// Toward the cameras on either side, in units of `reach`. Unless they are rectified, samples may move either way.
std::vector<float> reaches_of(const std::vector<PlacedCamera>& cameras, int view, double reach) {
  std::vector<float> reaches;
  for (const int other : {view - 1, view + 1}) {
    if (other < 0 || other >= std::ssize(cameras)) continue;
    const auto shift = row_shift(cameras[view], cameras[other]);
    if (!shift || !(reach > 0)) return {1, -1};
    reaches.push_back(static_cast<float>(shift->gain / 2 / reach));
  }
  return reaches.empty() ? std::vector<float>{1, -1} : reaches;
}

}  // namespace

Rendering rendering_of(const Frame& frame, int view, PlaneView<const uint8_t> luma, SpeedPreset preset) {
  const Rig rig(frame);
  const View& own = frame.views[view];
  const PlacedCamera& camera = rig.depth_cameras()[view];
  // Views are rendered halfway to the next camera, or one baseline away from a camera that is alone.
  double reach = camera.intrinsics.fx * kDefaultBaseline;
  if (frame.views.size() > 1) reach = parallax(camera, rig.depth_cameras()[view == 0 ? 1 : view - 1]) / 2;
  Rendering rendering{luma, InverseDistances().of(own.geometry.depth_format, own.depth.bits, rig.focal_baseline(view))};
  for (float& shift : rendering.shifts) shift *= static_cast<float>(reach);
  if (preset != SpeedPreset::Fast) rendering.reaches = reaches_of(rig.depth_cameras(), view, reach);
  rendering.original = own.texture.luma();
  return rendering;
}

}  // namespace mvd::hybrid
