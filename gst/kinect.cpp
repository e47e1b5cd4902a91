// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/kinect.h"

namespace mvd::gst {
namespace {

constexpr const char* kIndexField = "freenect.index";

GstElement* create_source(GstDevice* device, const gchar* name) {
  gint index = 0;
  gst_structure_get_int(Ref<GstStructure>(gst_device_get_properties(device)).get(), kIndexField, &index);
  GstElement* source = gst_element_factory_make("freenectsrc", name);
  g_object_set(source, "device", index, nullptr);
  return source;
}

GList* probe(GstDeviceProvider* /*provider*/) {
  static const GType kDeviceType = g_type_register_static_simple(
      GST_TYPE_DEVICE, "GstFreenectDevice", sizeof(GstDeviceClass),
      [](gpointer klass, gpointer /*data*/) { GST_DEVICE_CLASS(klass)->create_element = create_source; },
      sizeof(GstDevice), nullptr, G_TYPE_FLAG_FINAL);
  GList* devices = nullptr;
  for (int index = Kinect::count(); index-- > 0;) {
    const Ref<GstStructure> properties(gst_structure_new("freenect", kIndexField, G_TYPE_INT, index, nullptr));
    devices = g_list_prepend(devices, g_object_new(kDeviceType, "display-name", text("Kinect ", index).c_str(), "caps",
                                                   kinect_format(true).caps().get(), "device-class", "Video/Source",
                                                   "properties", properties.get(), nullptr));
  }
  return devices;
}

void init_provider_class(gpointer klass, gpointer /*data*/) {
  GST_DEVICE_PROVIDER_CLASS(klass)->probe = probe;
  gst_device_provider_class_set_static_metadata(GST_DEVICE_PROVIDER_CLASS(klass), "Kinect device provider",
                                                "Source/Video", "Lists Kinects", "The gst-mvd authors");
}

}  // namespace

RawFormat kinect_format(bool texture) {
  RawFormat format = {{}, 1, texture ? GST_MVD_TEXTURE : GST_MVD_DEPTH};
  gst_video_info_set_format(&format.info, texture ? GST_VIDEO_FORMAT_RGB : GST_VIDEO_FORMAT_GRAY16_LE,
                            Kinect::kSize.width, Kinect::kSize.height);
  format.info.fps_n = Kinect::kFramesPerSecond;
  return format;
}

bool register_kinect_provider(GstPlugin* plugin) {
  const GType type = g_type_register_static_simple(GST_TYPE_DEVICE_PROVIDER, "GstFreenectDeviceProvider",
                                                   sizeof(GstDeviceProviderClass), init_provider_class,
                                                   sizeof(GstDeviceProvider), nullptr, G_TYPE_FLAG_FINAL);
  return gst_device_provider_register(plugin, "freenectdeviceprovider", GST_RANK_MARGINAL, type);
}

}  // namespace mvd::gst
