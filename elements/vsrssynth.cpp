// vsrssynth renders raw MVD from a new viewpoint. Plain video passes through.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! vsrssynth position=2 yaw=-2 ! videoconvert ! autovideosink
#include "common/synth/renderer.h"
#include "gst/filter.h"
#include "gst/viewpoint.h"

namespace mvd::gst {
namespace {

struct SynthSettings {
  int threads = 0;
};

class Synth : public FilterElement {
 public:
  using FilterElement::FilterElement;

 private:
  bool start() override {
    workers_.emplace(settings.get<SynthSettings>().threads);
    return true;
  }

  Ref<GstCaps> transform_caps(GstPadDirection direction, GstCaps* caps) override {
    const bool from_sink = direction == GST_PAD_SINK;
    const bool marked = gst_mvd_caps_get_views(caps, nullptr) > 0;
    if (from_sink && !marked && gst_caps_is_fixed(caps)) return Ref<GstCaps>(gst_caps_ref(caps));
    Ref<GstCaps> rendered(gst_caps_make_writable(FilterElement::transform_caps(direction, caps).release()));
    if (from_sink) {
      gst_caps_set_simple(rendered.get(), "format", G_TYPE_STRING, "I420", nullptr);
      if (marked) return rendered;
    } else {
      gst_caps_set_simple(rendered.get(), "mvd-views", GST_TYPE_INT_RANGE, 1, GST_MVD_MAX_VIEWS, nullptr);
    }
    return Ref<GstCaps>(gst_caps_merge(gst_caps_ref(caps), rendered.release()));
  }

  void prefer(const RawFormat& input, GstCaps* output) override {
    if (passes_through(input)) return;
    const Ref<GstCaps> own = RawFormat{texture_info(size_of(input.info), colorimetry_of(input.info))}.caps();
    for (const char* field : {"colorimetry", "chroma-site"}) {
      gst_caps_set_value(output, field, gst_structure_get_value(gst_caps_get_structure(own.get(), 0), field));
    }
  }

  bool passes_through(const RawFormat& input) override { return input.views == 0; }

  // Through damage the picture goes on, unmoved.
  void draw(const Frame& frame, const GstVideoFrame& output) override {
    const Texture picture = layout_of(frame).has_depth() ? renderer_.render(frame, settings.get<Viewpoint>(), *workers_)
                                                         : frame.views[0].texture;
    for (int i = 0; i < 3; ++i) copy_samples(picture.planes[i], plane_of<uint8_t>(output, i));
  }

  std::optional<Workers> workers_;
  Renderer renderer_;
};

}  // namespace

ElementType vsrssynth() {
  ElementType type = {
      .name = "vsrssynth",
      .long_name = "View synthesiser",
      .classification = "Filter/Effect/Video",
      .description = "Renders new viewpoints from video plus depth",
      .base_class = GST_TYPE_VIDEO_FILTER,
      .pads = {{"sink", GST_PAD_SINK, GST_VIDEO_CAPS_MAKE(GST_VIDEO_FORMATS_ALL)},
               {"src", GST_PAD_SRC, GST_VIDEO_CAPS_MAKE(GST_VIDEO_FORMATS_ALL)}},
      .create = create<Synth>,
      .override_methods = FilterElement::override_methods,
  };
  add_viewpoint_properties(type.properties);
  type.properties.threads(&SynthSettings::threads);
  return type;
}

}  // namespace mvd::gst
