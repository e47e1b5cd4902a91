// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/kinect.h"

#include "gst/device_provider.h"

namespace mvd::gst {

RawFormat kinect_format(bool texture) {
  RawFormat format = {{}, 1, texture ? GST_MVD_TEXTURE : GST_MVD_DEPTH};
  gst_video_info_set_format(&format.info, texture ? GST_VIDEO_FORMAT_RGB : GST_VIDEO_FORMAT_GRAY16_LE,
                            Kinect::kSize.width, Kinect::kSize.height);
  format.info.fps_n = Kinect::kFramesPerSecond;
  return format;
}

bool register_kinect_provider(GstPlugin* plugin) {
  const auto find = [] {
    const Ref<gchar> caps(gst_caps_to_string(kinect_format(true).caps().get()));
    std::vector<FoundDevice> found(Kinect::count());
    for (size_t index = 0; index < found.size(); ++index)
      found[index] = {text("Kinect ", index), caps.get(), "device", text(index)};
    return found;
  };
  return register_device_provider(plugin, {"freenectdeviceprovider", "Kinect", "freenectsrc", find});
}

}  // namespace mvd::gst
