// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/registration.h"

namespace mvd {

bool is_registered(const PlacedCamera& depth, const PlacedCamera& texture) {
  constexpr double kPixelTolerance = 0.01;
  const Intrinsics a = depth.intrinsics.scaled(texture.intrinsics.size);
  const Intrinsics& b = texture.intrinsics;
  return depth.pose == texture.pose && a.distortion == b.distortion && a.model == b.model &&
         std::max({std::abs(a.fx - b.fx), std::abs(a.fy - b.fy), std::abs(a.cx - b.cx), std::abs(a.cy - b.cy),
                   std::abs(a.skew - b.skew)}) < kPixelTolerance;
}

View registered(const Frame& frame, const Rig& rig, int view, const Workers& workers) {
  View result = frame.views[view];
  const PlacedCamera& from = rig.depth_cameras()[view];
  const PlacedCamera& to = rig.texture_cameras()[view];
  if (result.depth.empty() || result.texture.empty()) return result;
  if (result.depth.size() == result.texture.size() && is_registered(from, to)) return result;

  ViewGeometry& geometry = result.geometry;
  const Plane<float> moved = warp_depth(inverse_depth(frame, rig, view), from, to, workers);
  if (!geometry.depth_format.hole()) fill_from_background(moved);
  // Disparities grow with the focal length. The scale takes that up, so that no stored value overflows.
  const double zoom = std::abs(to.intrinsics.fx / from.intrinsics.fx);
  if (geometry.depth_format.kind == DepthKind::Disparity) geometry.depth_format.scale /= zoom;
  result.depth = stored_depth(moved, result.depth.bits, geometry.depth_format, to, rig.focal_baseline(view) * zoom,
                              rig.disparity_offset(view));
  if (!geometry.texture_camera.intrinsics) geometry.texture_camera.intrinsics = geometry.depth_camera.intrinsics;
  if (!geometry.texture_camera.pose) geometry.texture_camera.pose = geometry.depth_camera.pose;
  geometry.depth_camera = {};
  return result;
}

}  // namespace mvd
