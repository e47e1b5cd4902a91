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
