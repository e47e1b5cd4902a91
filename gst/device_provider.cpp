// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/device_provider.h"

#include "gst/handles.h"

namespace mvd::gst {
namespace {

struct Provider {
  ProviderType type;
  GType device_type;
};

GQuark provider_quark() {
  return g_quark_from_static_string("mvd-device-provider");
}

// A device's properties are named for its source, and hold the one property that picks it.
GstElement* create_source(GstDevice* device, const gchar* name) {
  const Ref<GstStructure> properties(gst_device_get_properties(device));
  GstElement* source = gst_element_factory_make(gst_structure_get_name(properties.get()), name);
  const gchar* property = gst_structure_nth_field_name(properties.get(), 0);
  gst_util_set_object_arg(G_OBJECT(source), property, gst_structure_get_string(properties.get(), property));
  return source;
}

GList* list_devices(GstDeviceProvider* instance) {
  const auto& provider = *static_cast<Provider*>(g_type_get_qdata(G_OBJECT_TYPE(instance), provider_quark()));
  GList* devices = nullptr;
  for (const FoundDevice& found : provider.type.find()) {
    const Ref<GstStructure> properties(
        gst_structure_new(provider.type.source, found.property, G_TYPE_STRING, found.value.c_str(), nullptr));
    const Ref<GstCaps> caps(gst_caps_from_string(found.caps.c_str()));
    devices = g_list_append(devices,
                            g_object_new(provider.device_type, "display-name", found.name.c_str(), "caps", caps.get(),
                                         "device-class", "Video/Source", "properties", properties.get(), nullptr));
  }
  return devices;
}

void init_provider_class(gpointer klass, gpointer /*data*/) {
  const char* kind = static_cast<Provider*>(g_type_get_qdata(G_TYPE_FROM_CLASS(klass), provider_quark()))->type.kind;
  GST_DEVICE_PROVIDER_CLASS(klass)->probe = list_devices;
  gst_device_provider_class_set_metadata(GST_DEVICE_PROVIDER_CLASS(klass), text(kind, " device provider").c_str(),
                                         "Source/Video", text("Lists ", kind, " cameras").c_str(),
                                         "The gst-mvd authors");
}

}  // namespace

bool register_device_provider(GstPlugin* plugin, const ProviderType& type) {
  const GType device = g_type_register_static_simple(
      GST_TYPE_DEVICE, text("GstMvd", type.kind, "Device").c_str(), sizeof(GstDeviceClass),
      [](gpointer klass, gpointer /*data*/) { GST_DEVICE_CLASS(klass)->create_element = create_source; },
      sizeof(GstDevice), nullptr, G_TYPE_FLAG_FINAL);
  const GType provider = g_type_register_static_simple(
      GST_TYPE_DEVICE_PROVIDER, text("GstMvd", type.kind, "DeviceProvider").c_str(), sizeof(GstDeviceProviderClass),
      init_provider_class, sizeof(GstDeviceProvider), nullptr, G_TYPE_FLAG_FINAL);
  // Types are never unregistered.
  g_type_set_qdata(provider, provider_quark(), new Provider{type, device});
  return gst_device_provider_register(plugin, type.name, GST_RANK_MARGINAL, provider);
}

}  // namespace mvd::gst
