/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the meta of a pipeline's first frame, and saves view 0's depth as a PLY point cloud. It leaves the lens's
 * distortion in.
 *
 *   mvd-point-cloud "filesrc location=room.mvd ! mvdparse ! mvddec" room.ply
 *
 * Build it with: cc point_cloud.c $(pkg-config --cflags --libs gstreamer-mvd-1.0)
 */
#include <gst/mvd/mvd.h>
#include <math.h>

static guint value_at(const GstVideoFrame* frame, int x, int y) {
  const guint8* row = GST_VIDEO_FRAME_COMP_DATA(frame, 0) + (gsize)y * GST_VIDEO_FRAME_COMP_STRIDE(frame, 0);
  switch (GST_VIDEO_FRAME_FORMAT(frame)) {
    case GST_VIDEO_FORMAT_GRAY8:
      return row[x];
    case GST_VIDEO_FORMAT_GRAY16_BE:
      return GST_READ_UINT16_BE(row + 2 * x);
    default:
      return GST_READ_UINT16_LE(row + 2 * x);
  }
}

/* NULL unless the frame has intrinsics, and depth of 8 or 16 bits. */
static gchar* point_cloud_of(GstSample* sample) {
  GstBuffer* buffer = gst_sample_get_buffer(sample);
  GstVideoInfo base;
  GstVideoInfo info;
  if (!gst_video_info_from_caps(&base, gst_sample_get_caps(sample))) return NULL;
  GstBuffer* depth = gst_buffer_get_mvd_picture(buffer, &base, 0, GST_MVD_DEPTH, &info);
  if (!depth || gst_mvd_video_info_is_float(&info)) return NULL;

  const GstMvdMeta* meta = gst_buffer_get_mvd_meta(buffer);
  GstMvdDepthFormat format;
  GstMvdCamera camera;
  gst_mvd_meta_get_depth_format(meta, 0, &format);
  gst_mvd_meta_get_camera(meta, 0, GST_MVD_DEPTH, &camera);
  if (!camera.has_intrinsics) gst_mvd_meta_get_camera(meta, 0, GST_MVD_TEXTURE, &camera);
  GstVideoFrame frame;
  if (!camera.has_intrinsics || !gst_video_frame_map(&frame, &info, depth, GST_MAP_READ)) return NULL;

  const double baseline = 0.063;
  g_autoptr(GString) points = g_string_new(NULL);
  guint count = 0;
  for (int y = 0; y < info.height; ++y) {
    for (int x = 0; x < info.width; ++x) {
      const double z =
          gst_mvd_depth_format_distance(&format, value_at(&frame, x, y), GST_VIDEO_INFO_COMP_DEPTH(&info, 0),
                                        camera.fx * info.width / camera.width * baseline);
      if (isnan(z)) continue;
      /* The intrinsics may belong to another picture size. */
      const double u = (x + 0.5) * camera.width / info.width - 0.5;
      const double v = (y + 0.5) * camera.height / info.height - 0.5;
      g_string_append_printf(points, "%.4f %.4f %.4f\n", (u - camera.cx) / camera.fx * z,
                             (v - camera.cy) / camera.fy * z, z);
      ++count;
    }
  }
  gst_video_frame_unmap(&frame);
  return g_strdup_printf(
      "ply\nformat ascii 1.0\nelement vertex %u\nproperty float x\nproperty float y\nproperty float z\nend_header\n%s",
      count, points->str);
}

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  if (argc != 3) {
    g_printerr("Usage: mvd-point-cloud PIPELINE OUTPUT.ply\n");
    return 2;
  }
  g_autoptr(GError) error = NULL;
  g_autofree gchar* description = g_strconcat(argv[1], " ! fakesink name=end", NULL);
  g_autoptr(GstElement) pipeline = gst_parse_launch(description, &error);
  g_autoptr(GstSample) sample = NULL;
  if (!error) {
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "end");
    /* A paused pipeline stops at its first frame, but a live one gives none until it plays. */
    if (gst_element_set_state(pipeline, GST_STATE_PAUSED) == GST_STATE_CHANGE_NO_PREROLL) {
      gst_element_set_state(pipeline, GST_STATE_PLAYING);
    }
    gst_element_get_state(pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
    g_object_get(sink, "last-sample", &sample, NULL);
    gst_element_set_state(pipeline, GST_STATE_NULL);
  }
  g_autofree gchar* cloud = sample ? point_cloud_of(sample) : NULL;
  if (cloud && g_file_set_contents(argv[2], cloud, -1, &error)) return 0;
  g_printerr("%s\n", error ? error->message : "The pipeline gave no frame with intrinsics and integer depth.");
  return 1;
}
