// SPDX-License-Identifier: LGPL-2.1-or-later
// Between the C API's depth formats and cameras and those of common/.
#pragma once

#include "common/base/frame.h"
#include "gst/mvd/mvd.h"

namespace mvd::gst {

inline DepthFormat from_api(const GstMvdDepthFormat& format) {
  return {static_cast<DepthKind>(format.kind), format.scale, format.z_near, format.z_far, format.world_z != FALSE};
}

inline GstMvdDepthFormat to_api(const DepthFormat& format) {
  return {static_cast<GstMvdDepthKind>(format.kind), format.scale, format.z_near, format.z_far, format.world_z};
}

inline Camera from_api(const GstMvdCamera& c) {
  Camera camera;
  if (c.has_intrinsics) {
    camera.intrinsics = {c.fx,
                         c.fy,
                         c.cx,
                         c.cy,
                         c.skew,
                         std::to_array(c.distortion),
                         {c.width, c.height},
                         c.lens_model == GST_MVD_LENS_FISHEYE ? LensModel::Fisheye : LensModel::Perspective};
  }
  if (c.has_pose) camera.pose = {std::to_array(c.rotation), std::to_array(c.centre)};
  return camera;
}

inline GstMvdCamera to_api(const Camera& camera) {
  const Intrinsics lens = camera.intrinsics.value_or(Intrinsics{});
  const Pose pose = camera.pose.value_or(Pose{});
  GstMvdCamera c = {camera.intrinsics.has_value(),
                    lens.fx,
                    lens.fy,
                    lens.cx,
                    lens.cy,
                    lens.skew,
                    {},
                    lens.size.width,
                    lens.size.height,
                    camera.pose.has_value()};
  c.lens_model = static_cast<GstMvdLensModel>(lens.model);
  std::ranges::copy(lens.distortion, c.distortion);
  std::ranges::copy(pose.rotation, c.rotation);
  std::ranges::copy(pose.centre, c.centre);
  return c;
}

inline ViewGeometry geometry_in(const GstMvdMeta* meta, int view) {
  GstMvdDepthFormat format;
  GstMvdCamera texture;
  GstMvdCamera depth;
  gst_mvd_meta_get_depth_format(meta, view, &format);
  gst_mvd_meta_get_camera(meta, view, GST_MVD_TEXTURE, &texture);
  gst_mvd_meta_get_camera(meta, view, GST_MVD_DEPTH, &depth);
  return {from_api(format), from_api(texture), from_api(depth)};
}

inline void set_geometry(GstMvdMeta* meta, int view, const ViewGeometry& geometry) {
  const GstMvdDepthFormat format = to_api(geometry.depth_format);
  const GstMvdCamera texture = to_api(geometry.texture_camera);
  const GstMvdCamera depth = to_api(geometry.depth_camera);
  gst_mvd_meta_set_depth_format(meta, view, &format);
  gst_mvd_meta_set_camera(meta, view, GST_MVD_TEXTURE, &texture);
  gst_mvd_meta_set_camera(meta, view, GST_MVD_DEPTH, &depth);
}

}  // namespace mvd::gst
