// SPDX-License-Identifier: LGPL-2.1-or-later
// depthfilter cleans, steadies, completes and clips each view's depth, in that order, and leaves it in its own camera,
// format and units. Where a view has colour, that guides it.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 noise=kinect ! depthfilter complete=true far=4 ! depthcolorize ! fakesink
#include "common/synth/depth_tools.h"
#include "gst/capture_time.h"
#include "gst/distance_range.h"
#include "gst/in_place_filter.h"
#include "gst/thumbnail.h"

namespace mvd::gst {
namespace {

class DepthFilter : public InPlaceFilter {
 public:
  using InPlaceFilter::InPlaceFilter;

 private:
  void check(const RawFormat& input) const override {
    require(input.views > 0 || input.base == GST_MVD_DEPTH, Fault::Input,
            "The input is a colour picture with no depth. Give depth, or join the two with mvdmux.");
  }

  // No picture of the buffer stays mapped after it.
  std::vector<DepthMap> filter_views(GstBuffer* buffer) {
    const Frame frame = reader_.read(buffer, format(), workers());
    if (GST_BUFFER_IS_DISCONT(buffer)) repairs_.clear();
    repairs_.resize(frame.views.size());
    std::vector<DepthMap> maps(frame.views.size());
    for (int view = 0; view < std::ssize(maps); ++view) {
      if (frame.views[view].depth.empty()) continue;
      maps[view] = filtered_depth(frame, view, settings.get<DepthFilterSettings>(), settings.get<DistanceRange>(),
                                  repairs_[view], workers());
    }
    return maps;
  }

  void change(GstBuffer* buffer) override {
    const std::vector<DepthMap> maps = filter_views(buffer);
    const RawViews raw(buffer, format());
    GstMvdMeta* meta = gst_buffer_get_mvd_meta(buffer);
    for (int view = 0; view < std::ssize(maps); ++view) {
      if (maps[view].empty()) continue;
      if (view == 0 && format().base == GST_MVD_DEPTH) {
        write_depth(maps[0], MappedPicture(buffer, format().info, GST_MAP_WRITE).frame);
        if (meta) gst_mvd_meta_set_thumbnail(meta, thumbnail_of(buffer, format().info).data());
        continue;
      }
      const GstVideoInfo info = depth_info(maps[view].size(), maps[view].bits);
      const Ref<GstBuffer> picture = buffer_of(maps[view]);
      set_capture_time(picture.get(), raw.picture(view, GST_MVD_DEPTH).stamp.captured);
      gst_mvd_meta_set_picture(meta, view, GST_MVD_DEPTH, picture.get(), &info);
    }
  }

  FrameReader reader_;
  std::vector<synth::DepthRepair> repairs_;
};

}  // namespace

ElementType depthfilter() {
  ElementType type = {
      .name = "depthfilter",
      .long_name = "Depth filter",
      .classification = "Filter/Effect/Video",
      .description = "Cleans, steadies, completes and clips depth",
      .base_class = GST_TYPE_BASE_TRANSFORM,
      .pads = {{"sink", GST_PAD_SINK, raw_or_float_caps()}, {"src", GST_PAD_SRC, raw_or_float_caps()}},
      .create = create<DepthFilter>,
      .override_methods = InPlaceFilter::override_methods,
  };
  Properties& properties = type.properties;
  add_range_properties(properties, Changes::WhilePlaying);
  properties.boolean({"flying-pixels", "Remove readings that hang between a near and a far surface"},
                     &DepthFilterSettings::flying_pixels);
  properties.boolean({"steady", "Average noise away over time, and bridge holes that come and go"},
                     &DepthFilterSettings::steady);
  properties.boolean({"complete", "Fill every hole, and move ragged edges onto the colour's"},
                     &DepthFilterSettings::complete);
  properties.threads(&InPlaceFilter::Settings::threads);
  return type;
}

}  // namespace mvd::gst
