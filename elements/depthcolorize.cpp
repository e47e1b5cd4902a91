// SPDX-License-Identifier: LGPL-2.1-or-later
// depthcolorize shows depth as a picture for people: near is warm or bright, and holes are black.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! depthcolorize colormap=viridis ! videoconvert ! autovideosink
#include "common/base/limits.h"
#include "common/synth/colorizer.h"
#include "gst/filter.h"

namespace mvd::gst {
namespace {

class Colorize : public FilterElement {
 public:
  using FilterElement::FilterElement;

 private:
  bool start() override {
    colorizer_ = Colorizer(pipeline_backends());
    return true;
  }

  // The output has the size of the base picture, which the depth may not have.
  void draw(const Frame& frame, const GstVideoFrame& output) override {
    using Pixel = std::array<uint8_t, 4>;
    const PlaneView<Pixel> to = plane_of<Pixel>(output, 0);
    const auto wanted = settings.get<ColorizeSettings>();
    if (GST_BUFFER_FLAG_IS_SET(output.buffer, GST_BUFFER_FLAG_CORRUPTED) && !layout_of(frame).has_depth()) {
      GST_DEBUG_OBJECT(element(), "Showing black for a frame that has lost its depth");
      to.fill({0, 0, 0, UINT8_MAX});
      return;
    }
    const Plane<Pixel> from = colorizer_.colorize(frame, wanted);
    for (int y = 0; y < to.height(); ++y) {
      const Pixel* row = from.row((2 * y + 1) * from.height() / (2 * to.height()));
      for (int x = 0; x < to.width(); ++x) to.at(x, y) = row[(2 * x + 1) * from.width() / (2 * to.width())];
    }
  }

  Colorizer colorizer_{pipeline_backends()};
};

}  // namespace

ElementType depthcolorize() {
  ElementType type = {
      .name = "depthcolorize",
      .long_name = "Depth colorizer",
      .classification = "Filter/Converter/Video",
      .description = "Shows depth through a perceptual colour map",
      .base_class = GST_TYPE_VIDEO_FILTER,
      .pads = {{"sink", GST_PAD_SINK, raw_or_float_caps()},
               {"src", GST_PAD_SRC, GST_VIDEO_CAPS_MAKE("{ RGBx, RGBA }")}},
      .create = create<Colorize>,
      .override_methods = FilterElement::override_methods,
  };
  Properties& properties = type.properties;
  properties.choice({"colormap", "Colours from far to near"}, &ColorizeSettings::colormap,
                    {"Colormap",
                     {{Colormap::Turbo, "turbo", "Blue, green, yellow, red"},
                      {Colormap::Viridis, "viridis", "Violet, green, yellow; for colour-blind viewers too"},
                      {Colormap::Inferno, "inferno", "Violet, red, yellow"},
                      {Colormap::Gray, "gray", "Dark to bright"}}});
  properties.number({"near", "Metres at the near end of the map (0 = automatic)", Changes::Smoothly},
                    &ColorizeSettings::near, 0, G_MAXDOUBLE);
  properties.number({"far", "Metres at the far end of the map (0 = automatic)", Changes::Smoothly},
                    &ColorizeSettings::far, 0, G_MAXDOUBLE);
  properties.number({"view", "The view whose depth is shown"}, &ColorizeSettings::view, 0, kMaxViews - 1);
  return type;
}

}  // namespace mvd::gst
