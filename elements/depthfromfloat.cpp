// SPDX-License-Identifier: LGPL-2.1-or-later
// depthfromfloat rounds depth in metres as 32-bit floats to 16 bits, which every encoder takes. Rows have no padding.
// NaN, the infinities, and distances that are not positive become holes; so, with a warning, do those that do not fit.
//
//   gst-launch-1.0 fakesrc num-buffers=2 sizetype=fixed sizemax=48 filltype=zero
//       ! video/x-depth-float,width=4,height=3,framerate=30/1 ! depthfromfloat ! disparitylosslessenc ! fakesink
#include <gst/base/gstbasetransform.h>

#include <cmath>

#include "gst/element.h"
#include "gst/raw.h"

namespace mvd::gst {
namespace {

struct FloatSettings {
  double scale = 1000;
};

class FromFloat : public Element {
 public:
  using Element::Element;

  static void override_methods(gpointer klass) {
    auto* methods = static_cast<GstBaseTransformClass*>(klass);
    methods->transform_caps = transform_caps;
    override_with<&FromFloat::set_caps>(methods->set_caps);
    override_with<&FromFloat::convert>(methods->prepare_output_buffer);
    methods->transform = [](GstBaseTransform*, GstBuffer*, GstBuffer*) { return GST_FLOW_OK; };
    methods->decide_allocation = [](GstBaseTransform*, GstQuery*) -> gboolean { return TRUE; };
  }

 private:
  static GstCaps* transform_caps(GstBaseTransform* /*transform*/, GstPadDirection direction, GstCaps* caps,
                                 GstCaps* filter) {
    Ref<GstCaps> other(gst_caps_new_empty());
    for (guint i = 0; i < gst_caps_get_size(caps); ++i) {
      GstStructure* fields = gst_structure_from_string(
          direction == GST_PAD_SINK ? "video/x-raw, format=GRAY16_LE, mvd-views=1, mvd-base=depth" : kFloatMedia,
          nullptr);
      for (const char* name : {"width", "height", "framerate"}) {
        const GValue* value = gst_structure_get_value(gst_caps_get_structure(caps, i), name);
        if (value) gst_structure_set_value(fields, name, value);
      }
      // Upstream is not asked for a shape, since floats seldom state one.
      const GValue* aspect = gst_structure_get_value(gst_caps_get_structure(caps, i), "pixel-aspect-ratio");
      if (aspect && direction == GST_PAD_SINK) gst_structure_set_value(fields, "pixel-aspect-ratio", aspect);
      gst_caps_append_structure(other.get(), fields);
    }
    return filtered(std::move(other), filter);
  }

  bool set_caps(GstCaps* input, GstCaps* output) {
    input_ = RawFormat::of(input);
    require(input_.views <= 1, Fault::Input, "The input has several views. Split them with mvddemux first.");
    GST_INFO_OBJECT(element(), "From %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, input, output);
    return true;
  }

  GstFlowReturn convert(GstBuffer* input, GstBuffer** output) {
    Frame frame = FrameReader().read(input, input_);
    View& view = frame.views[0];
    const Plane<const float> floats = view.depth.floats;
    DepthFormat& format = view.geometry.depth_format;
    const double given_scale = std::exchange(format.scale, settings.get<FloatSettings>().scale);
    const auto samples = Plane<uint16_t>::uninitialised(floats.size());
    bool overflows = false;
    for (int y = 0; y < floats.height(); ++y) {
      for (int x = 0; x < floats.width(); ++x) {
        const double value = floats.at(x, y) / given_scale * format.scale;
        const bool fits = value > 0 && value < kFullScaleMark - 0.5;
        overflows |= value > 0 && !fits && std::isfinite(value);
        samples.at(x, y) = fits ? static_cast<uint16_t>(std::max(std::lround(value), 1L)) : 0;
      }
    }
    if (overflows) {
      warn_once(
          "depth-out-of-range"_note,
          text("Readings beyond ", UINT16_MAX / format.scale,
               " m do not fit 16 bits, and become holes. Lower depth-scale, or if the floats are millimetres, put "
               "mvdmux depth-scale=1000 before this element. disparitylosslessenc takes floats as they are."));
    }
    view.depth = {samples, 16};
    *output = buffer_of(frame).release();
    copy_times_and_flags(input, *output);
    return GST_FLOW_OK;
  }

  RawFormat input_;
};

}  // namespace

ElementType depthfromfloat() {
  ElementType type = {
      .name = "depthfromfloat",
      .long_name = "Float depth converter",
      .classification = "Filter/Converter/Video",
      .description = "Turns depth in metres as floats into 16-bit metric depth",
      .base_class = GST_TYPE_BASE_TRANSFORM,
      .pads = {{"sink", GST_PAD_SINK, float_caps()},
               {"src", GST_PAD_SRC, "video/x-raw, format = GRAY16_LE, mvd-views = 1, mvd-base = depth"}},
      .create = create<FromFloat>,
      .override_methods = FromFloat::override_methods,
  };
  type.properties.number({"depth-scale", "Stored units per metre; 1000 reaches 65 m"}, &FloatSettings::scale, 1e-3,
                         1e9);
  return type;
}

}  // namespace mvd::gst
