// SPDX-License-Identifier: LGPL-2.1-or-later
// Depth formats and cameras, to and from the structures of libmvd and libgstmvd, which name their fields alike.
#pragma once

#include "common/base/camera.h"
#include "common/base/depth_format.h"

namespace mvd {

template <class CFormat>
DepthFormat depth_format_from_c(const CFormat& c) {
  return {static_cast<DepthKind>(c.kind), c.scale, c.z_near, c.z_far, c.world_z != 0};
}

template <class CFormat>
CFormat depth_format_to_c(const DepthFormat& format) {
  return {static_cast<decltype(CFormat::kind)>(format.kind), format.scale, format.z_near, format.z_far, format.world_z};
}

/// Each structure states the lens model in its own way.
template <class CCamera>
Camera camera_from_c(const CCamera& c, bool fisheye) {
  const LensModel model = fisheye ? LensModel::Fisheye : LensModel::Perspective;
  Camera camera;
  if (c.has_intrinsics) {
    camera.intrinsics = {c.fx, c.fy, c.cx, c.cy, c.skew, std::to_array(c.distortion), {c.width, c.height}, model};
  }
  if (c.has_pose) camera.pose = {std::to_array(c.rotation), std::to_array(c.centre)};
  return camera;
}

/// The lens model is left to the caller.
template <class CCamera>
CCamera camera_to_c(const Camera& camera) {
  const Intrinsics lens = camera.intrinsics.value_or(Intrinsics{});
  const Pose pose = camera.pose.value_or(Pose{});
  CCamera c = {camera.intrinsics.has_value(), lens.fx, lens.fy, lens.cx, lens.cy, lens.skew};
  std::ranges::copy(lens.distortion, c.distortion);
  c.width = lens.size.width;
  c.height = lens.size.height;
  c.has_pose = camera.pose.has_value();
  std::ranges::copy(pose.rotation, c.rotation);
  std::ranges::copy(pose.centre, c.centre);
  return c;
}

}  // namespace mvd
