// SPDX-License-Identifier: LGPL-2.1-or-later
// A player whose viewpoint follows the mouse.
//
//   mvd-player FILE_OR_URI [VIDEO_SINK]
#include <gst/gst.h>
#include <gst/video/video.h>

namespace {

// The sink sends the pointer's place upstream, in pixels of the picture.
GstPadProbeReturn follow_pointer(GstPad* pad, GstPadProbeInfo* probe, gpointer synth) {
  GstEvent* event = GST_PAD_PROBE_INFO_EVENT(probe);
  gdouble x = 0;
  gdouble y = 0;
  if (gst_navigation_event_get_type(event) != GST_NAVIGATION_EVENT_MOUSE_MOVE ||
      !gst_navigation_event_parse_mouse_move_event(event, &x, &y)) {
    return GST_PAD_PROBE_OK;
  }
  g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
  GstVideoInfo info;
  if (caps && gst_video_info_from_caps(&info, caps)) {
    constexpr double kTravelMetres = 0.2;
    g_object_set(synth, "translate-x", kTravelMetres * (x / info.width - 0.5), "translate-y",
                 kTravelMetres * (y / info.height - 0.5), nullptr);
  }
  return GST_PAD_PROBE_DROP;
}

}  // namespace

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  g_autoptr(GstPluginFeature) decoder = gst_registry_lookup_feature(gst_registry_get(), "mvddec");
  if (argc < 2 || !decoder) {
    g_printerr(decoder ? "Usage: mvd-player FILE_OR_URI [VIDEO_SINK]\n" : "Install gst-mvd, or set GST_PLUGIN_PATH.\n");
    return 2;
  }
  // Otherwise a stock decoder takes the H.264, and drops the depth.
  gst_plugin_feature_set_rank(decoder, GST_RANK_PRIMARY + 100);

  g_autofree gchar* uri = gst_uri_is_valid(argv[1]) ? g_strdup(argv[1]) : gst_filename_to_uri(argv[1], nullptr);
  g_autoptr(GstElement) player = gst_element_factory_make("playbin", nullptr);
  GstElement* synth = gst_element_factory_make("vsrssynth", nullptr);
  g_object_set(player, "uri", uri, "video-filter", synth, nullptr);
  if (argc > 2) g_object_set(player, "video-sink", gst_parse_bin_from_description(argv[2], TRUE, nullptr), nullptr);
  g_autoptr(GstPad) output = gst_element_get_static_pad(synth, "src");
  gst_pad_add_probe(output, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, follow_pointer, synth, nullptr);

  gst_element_set_state(player, GST_STATE_PLAYING);
  g_autoptr(GstBus) bus = gst_element_get_bus(player);
  g_autoptr(GstMessage) end = gst_bus_timed_pop_filtered(
      bus, GST_CLOCK_TIME_NONE, static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR));
  gst_element_set_state(player, GST_STATE_NULL);
  if (GST_MESSAGE_TYPE(end) == GST_MESSAGE_EOS) return 0;
  g_autoptr(GError) error = nullptr;
  gst_message_parse_error(end, &error, nullptr);
  g_printerr("%s\n", error->message);
  return 1;
}
