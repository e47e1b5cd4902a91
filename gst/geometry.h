// SPDX-License-Identifier: LGPL-2.1-or-later
// Between the C API's depth formats and cameras and those of common/.
#pragma once

#include "common/base/c_geometry.h"
#include "common/base/frame.h"
#include "gst/mvd/mvd.h"

namespace mvd::gst {

// These go from one enumeration to the other by a cast.
static_assert(GST_MVD_LENS_PERSPECTIVE == int(LensModel::Perspective) &&
              GST_MVD_LENS_FISHEYE == int(LensModel::Fisheye));
static_assert(GST_MVD_DEPTH_METRIC == int(DepthKind::Metric) && GST_MVD_DEPTH_INVERSE == int(DepthKind::Inverse) &&
              GST_MVD_DEPTH_DISPARITY == int(DepthKind::Disparity) &&
              GST_MVD_DEPTH_KINECT_RAW == int(DepthKind::KinectRaw));

inline DepthFormat from_api(const GstMvdDepthFormat& format) {
  return depth_format_from_c(format);
}

inline GstMvdDepthFormat to_api(const DepthFormat& format) {
  return depth_format_to_c<GstMvdDepthFormat>(format);
}

inline Camera from_api(const GstMvdCamera& c) {
  return camera_from_c(c, c.lens_model == GST_MVD_LENS_FISHEYE);
}

inline GstMvdCamera to_api(const Camera& camera) {
  auto c = camera_to_c<GstMvdCamera>(camera);
  if (camera.intrinsics) c.lens_model = static_cast<GstMvdLensModel>(camera.intrinsics->model);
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
