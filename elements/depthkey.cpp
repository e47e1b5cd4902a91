// SPDX-License-Identifier: LGPL-2.1-or-later
// depthkey gives view 0's picture an alpha channel that keeps a range of distances: a green screen with no screen. The
// key's edges follow the picture's.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! depthkey far=2.5 ! compositor ! videoconvert ! autovideosink
#include "gst/distance_range.h"
#include "gst/filter.h"

namespace mvd::gst {
namespace {

struct KeySettings {
  static constexpr int kWidestFeather = 256;

  int feather = 1;
  int threads = 0;
};

class Key : public FilterElement {
 public:
  using FilterElement::FilterElement;

 private:
  bool start() override {
    workers_.emplace(settings.get<KeySettings>().threads, pipeline_backends().thread_pool);
    repair_ = {};
    return true;
  }

  void prefer(const RawFormat& input, GstCaps* output) override { prefer_own_colorimetry(input, output); }

  bool passes_through(const RawFormat& input) override {
    require(input.views > 0 && input.base == GST_MVD_TEXTURE, Fault::Input,
            "The input is not colour plus depth. Join the two with mvdmux.");
    return false;
  }

  void draw(const Frame& frame, const GstVideoFrame& output) override {
    const View& view = frame.views[0];
    for (int plane = 0; plane < 3; ++plane) copy_samples(view.texture.planes[plane], plane_of<uint8_t>(output, plane));
    const PlaneView<uint8_t> alpha = plane_of<uint8_t>(output, GST_VIDEO_COMP_A);
    if (GST_BUFFER_IS_DISCONT(output.buffer)) repair_ = {};
    if (view.depth.empty()) {
      warn_once("key-without-depth"_note, "View 0 has no depth in some frames. Nothing of those is shown.");
      return alpha.fill(0);
    }
    write_key(frame, settings.get<DistanceRange>(), settings.get<KeySettings>().feather, repair_, alpha, *workers_);
  }

  synth::DepthRepair repair_;
};

}  // namespace

ElementType depthkey() {
  ElementType type = {
      .name = "depthkey",
      .long_name = "Depth key",
      .classification = "Filter/Effect/Video",
      .description = "Makes a picture transparent outside a range of distances",
      .base_class = GST_TYPE_VIDEO_FILTER,
      .pads = {{"sink", GST_PAD_SINK, raw_caps()}, {"src", GST_PAD_SRC, GST_VIDEO_CAPS_MAKE("A420")}},
      .create = create<Key>,
      .override_methods = FilterElement::override_methods,
  };
  Properties& properties = type.properties;
  add_range_properties(properties, Changes::Smoothly);
  properties.number({"feather", "Pixels to each side of an edge over which the key fades", Changes::Smoothly},
                    &KeySettings::feather, 0, KeySettings::kWidestFeather);
  properties.threads(&KeySettings::threads);
  return type;
}

}  // namespace mvd::gst
