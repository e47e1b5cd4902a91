// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/depth_repair.h"

#include "common/geometry/registration.h"

namespace mvd::synth {

RepairedDepth DepthRepair::repair(Plane<const float> depth, const Texture& picture, const PlacedCamera& camera,
                                  const RepairSteps& steps, const Workers& workers) {
  using Steady = RepairSteps::Steady;
  const bool rough = !picture.empty() && judge_.is_rough(depth, picture.luma());
  const std::optional<Pose> before = tracker_.track(picture.luma(), camera);
  const bool steadies = steps.steady == Steady::Always || (steps.steady == Steady::IfRough && rough);
  if (!steadies || !before) steadier_ = {};
  if (steadies) {
    const PlacedCamera own = {camera.intrinsics.scaled(depth.size()), camera.pose};
    depth = steadier_.steady(depth, picture.luma(), own, before.value_or(camera.pose), workers);
  }
  if (steps.edges) {
    const bool no_blur = steps.edges == Edges::WidenedByBlur && judge_.has_sharp_edges();
    const Edges edges = !rough ? Edges::Kept : no_blur ? Edges::Widened : *steps.edges;
    // Where many edges are right as they are, a hole beside an object is its shadow rather than a part of it.
    if (rough && judge_.has_sharp_edges()) depth = with_shadows_filled(depth);
    depth = completed(depth, picture, edges, steps.preset, workers);
  }
  tracker_.remember(depth);
  return {depth, rough, rough && steps.edges >= Edges::Widened, before};
}

RepairedDepth DepthRepair::repair_for_texture(const Frame& frame, const Rig& rig, int view, RepairSteps steps,
                                              const Workers& workers) {
  const Texture& texture = frame.views[view].texture;
  const PlacedCamera& from = rig.depth_cameras()[view];
  Plane<const float> depth = inverse_depth(frame, rig, view);
  // Depth is repaired at its own size where that is the smaller.
  PlacedCamera to = rig.texture_cameras()[view];
  to.intrinsics = to.intrinsics.scaled(
      {std::min(texture.size().width, depth.width()), std::min(texture.size().height, depth.height())});
  if (depth.size() != to.intrinsics.size || !is_registered(from, to)) depth = warp_depth(depth, from, to, workers);
  // One sample of very small depth is wider than any rim.
  if (texture.size().width > 2 * depth.width()) steps.edges = std::min(steps.edges, std::optional(Edges::Moved));
  RepairedDepth repaired = repair(depth, texture, to, steps, workers);
  if (depth.size() != texture.size()) repaired.depth = enlarged(repaired.depth, texture.luma(), workers);
  return repaired;
}

}  // namespace mvd::synth
