// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/mvd/mvd.h"

void gst_mvd_caps_set_views(GstCaps* caps, guint n_views, GstMvdRole base) {
  g_return_if_fail(GST_IS_CAPS(caps) && gst_caps_is_writable(caps) && n_views <= GST_MVD_MAX_VIEWS);
  for (guint i = 0; i < gst_caps_get_size(caps); ++i) {
    GstStructure* fields = gst_caps_get_structure(caps, i);
    if (n_views == 0) {
      gst_structure_remove_fields(fields, "mvd-views", "mvd-base", nullptr);
    } else {
      gst_structure_set(fields, "mvd-views", G_TYPE_INT, n_views, "mvd-base", G_TYPE_STRING,
                        base == GST_MVD_DEPTH ? "depth" : "texture", nullptr);
    }
  }
}

guint gst_mvd_caps_get_views(const GstCaps* caps, GstMvdRole* base) {
  g_return_val_if_fail(GST_IS_CAPS(caps), 0);
  if (base) *base = GST_MVD_TEXTURE;
  if (gst_caps_get_size(caps) == 0) return 0;
  const GstStructure* fields = gst_caps_get_structure(caps, 0);
  gint views = 0;
  gst_structure_get_int(fields, "mvd-views", &views);
  if (base && g_strcmp0(gst_structure_get_string(fields, "mvd-base"), "depth") == 0) *base = GST_MVD_DEPTH;
  return MAX(views, 0);
}

void gst_mvd_video_info_set_float(GstVideoInfo* info, guint width, guint height) {
  static const GstVideoFormatInfo kFloats = [] {
    GstVideoFormatInfo format = *gst_video_format_get_info(GST_VIDEO_FORMAT_GRAY16_LE);
    format.format = GST_VIDEO_FORMAT_ENCODED;
    format.name = "float";
    format.description = "32-bit float depth";
    format.bits = format.depth[0] = 8 * sizeof(gfloat);
    format.pixel_stride[0] = sizeof(gfloat);
    format.unpack_func = nullptr;
    format.pack_func = nullptr;
    return format;
  }();
  g_return_if_fail(info && width <= G_MAXINT / sizeof(gfloat) && height <= G_MAXINT);
  gst_video_info_init(info);
  info->finfo = &kFloats;
  info->width = static_cast<gint>(width);
  info->height = static_cast<gint>(height);
  info->stride[0] = static_cast<gint>(width * sizeof(gfloat));
  info->size = sizeof(gfloat) * width * height;
}

gboolean gst_mvd_video_info_is_float(const GstVideoInfo* info) {
  g_return_val_if_fail(info, FALSE);
  return info->finfo && GST_VIDEO_INFO_FORMAT(info) == GST_VIDEO_FORMAT_ENCODED && GST_VIDEO_INFO_IS_GRAY(info);
}
