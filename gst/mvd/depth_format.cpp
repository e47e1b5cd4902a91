// SPDX-License-Identifier: LGPL-2.1-or-later
#include <cmath>

#include "gst/geometry.h"
#include "gst/mvd/mvd.h"

void gst_mvd_depth_format_init(GstMvdDepthFormat* format, GstMvdDepthKind kind) {
  g_return_if_fail(format);
  *format = mvd::gst::to_api(mvd::DepthFormat::of(static_cast<mvd::DepthKind>(kind)));
}

gdouble gst_mvd_depth_format_distance(const GstMvdDepthFormat* format, guint value, guint bits,
                                      gdouble focal_baseline) {
  g_return_val_if_fail(format && (bits == 8 || bits == 16), NAN);
  return mvd::gst::from_api(*format).distance(static_cast<int>(value), static_cast<int>(bits), focal_baseline);
}
