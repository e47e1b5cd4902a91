// SPDX-License-Identifier: LGPL-2.1-or-later
// depthfromfloat is the way in for depth in metres as 32-bit floats, as ZED and other cameras give it. Rows have no
// padding. NaN, the infinities, and distances that are not positive or do not fit 16 bits become holes.
//
//   gst-launch-1.0 fakesrc num-buffers=2 sizetype=fixed sizemax=48 filltype=zero
//       ! video/x-depth-float,width=4,height=3,framerate=30/1 ! depthfromfloat ! disparitylosslessenc ! fakesink
#include <gst/base/gstbasetransform.h>

#include <cstring>

#include "gst/element.h"
#include "gst/raw.h"

namespace mvd::gst {
namespace {

constexpr const char* kFloatCaps = "video/x-depth-float";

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
          direction == GST_PAD_SINK ? "video/x-raw, format=GRAY16_LE, mvd-views=1, mvd-base=depth" : kFloatCaps,
          nullptr);
      for (const char* name : {"width", "height", "framerate"}) {
        const GValue* value = gst_structure_get_value(gst_caps_get_structure(caps, i), name);
        if (value) gst_structure_set_value(fields, name, value);
      }
      gst_caps_append_structure(other.get(), fields);
    }
    return filtered(std::move(other), filter);
  }

  bool set_caps(GstCaps* /*input*/, GstCaps* output) {
    size_ = size_of(RawFormat::of(output).info);
    return true;
  }

  GstFlowReturn convert(GstBuffer* input, GstBuffer** output) {
    const MappedBytes mapped(input);
    require(mapped.bytes().size() == size_.area() * sizeof(float), Fault::Input, "A buffer has ", mapped.bytes().size(),
            " bytes, but ", size_.width, "x", size_.height, " floats take ", size_.area() * sizeof(float),
            ". Give 32-bit floats with no padding.");
    const DepthFormat format = {DepthKind::Metric, settings.get<FloatSettings>().scale};
    const auto samples = Plane<uint16_t>::uninitialised(size_);
    const uint8_t* next = mapped.bytes().data();
    for (int y = 0; y < size_.height; ++y) {
      for (int x = 0; x < size_.width; ++x, next += sizeof(float)) {
        float metres = 0;
        std::memcpy(&metres, next, sizeof metres);
        const bool fits = metres > 0 && metres * format.scale < UINT16_MAX + 0.5;
        samples.at(x, y) = fits ? format.value_of(metres, 16, 1) : 0;
      }
    }
    *output = buffer_of(Frame{{View{.depth = {samples, 16}, .geometry = {format}}}}).release();
    copy_times_and_flags(input, *output);
    return GST_FLOW_OK;
  }

  Size size_;
};

}  // namespace

ElementType depthfromfloat() {
  ElementType type = {
      .name = "depthfromfloat",
      .long_name = "Float depth converter",
      .classification = "Filter/Converter/Video",
      .description = "Turns depth in metres as floats into 16-bit metric depth",
      .base_class = GST_TYPE_BASE_TRANSFORM,
      .pads = {{"sink", GST_PAD_SINK,
                text(kFloatCaps, ", width = " GST_VIDEO_SIZE_RANGE ", height = " GST_VIDEO_SIZE_RANGE)},
               {"src", GST_PAD_SRC, "video/x-raw, format = GRAY16_LE, mvd-views = 1, mvd-base = depth"}},
      .create = create<FromFloat>,
      .override_methods = FromFloat::override_methods,
  };
  type.properties.number({"depth-scale", "Stored units per metre; 1000 reaches 65 m"}, &FloatSettings::scale, 1e-3,
                         1e9);
  return type;
}

}  // namespace mvd::gst
