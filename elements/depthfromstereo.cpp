// SPDX-License-Identifier: LGPL-2.1-or-later
// depthfromstereo gives two rectified views their disparity, by semi-global matching with a left-right check. View 0 is
// the left one, unless a calibration says otherwise. Calibrated views that are not rectified leave it rectified, with
// their new cameras. The disparity has 16 bits, in sixteenths of a pixel, and replaces any depth that the views had.
//
//   gst-launch-1.0 mvdtestsrc views=2 num-buffers=2 ! depthfromstereo ! depthcolorize ! videoconvert ! autovideosink
#include "common/backends/semi_global.h"
#include "common/stereo/disparity.h"
#include "gst/capture_time.h"
#include "gst/geometry.h"
#include "gst/in_place_filter.h"
#include "gst/thumbnail.h"

namespace mvd::gst {
namespace {

class FromStereo : public InPlaceFilter {
 public:
  using InPlaceFilter::InPlaceFilter;

 private:
  void check(const RawFormat& input) const override {
    require(input.views > 1, Fault::Input,
            "The input has one view, and stereo needs two. Join the left and right pictures with mvdmux, as texture_0 "
            "and texture_1.");
  }

  void change(GstBuffer* buffer) override {
    // After damage a decoder gives the base picture alone, and those downstream keep it going.
    if (GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED) && !has_all_textures(buffer)) return;
    const stereo::Estimate estimate = estimate_of(buffer);
    GST_LOG_OBJECT(element(), "Searched %d pixels; %.0f %% matched", estimate.max_disparity, 100 * estimate.matched);
    if (estimate.is_doubtful()) {
      warn_once(
          "stereo-unmatched"_note,
          "Little of a frame could be matched between its views, so its depth is mostly a guess. The views must have "
          "detail, be taken at one time, and lie within max-disparity. They must be rectified with the left one first, "
          "or else have mvdmux's calibration.");
    }
    for (int index = 0; index < std::ssize(estimate.views); ++index) put(buffer, index, estimate.views[index]);
  }

  bool has_all_textures(GstBuffer* buffer) const {
    const RawViews raw(buffer, format());
    for (int index = 0; index < raw.count(); ++index) {
      if (!raw.picture(index, GST_MVD_TEXTURE).buffer) return false;
    }
    return raw.count() > 1;
  }

  // The frame is let go here, since it holds the buffer, which could then not be written.
  stereo::Estimate estimate_of(GstBuffer* buffer) {
    const Frame frame = reader_.read(buffer, format(), workers());
    stereo::Estimate estimate =
        stereo::estimate(frame, settings.get<stereo::Settings>(), match_semi_globally, workers());
    if (!estimate.views[0].texture.empty() &&
        std::ranges::any_of(frame.views, [](const View& view) { return !view.extras.empty(); })) {
      warn_once("planes-not-aligned"_note,
                "Infrared and confidence are not rectified with the colour, and do not line up with the disparity.");
    }
    return estimate;
  }

  void put(GstBuffer* buffer, int index, const View& view) {
    GstMvdMeta* meta = gst_buffer_get_mvd_meta(buffer);
    const RawPicture texture = RawViews(buffer, format()).picture(index, GST_MVD_TEXTURE);
    const auto set_picture = [&](GstMvdRole role, const Ref<GstBuffer>& picture, const GstVideoInfo& info) {
      set_capture_time(picture.get(), texture.stamp.captured);
      gst_mvd_meta_set_picture(meta, index, role, picture.get(), &info);
    };
    set_picture(GST_MVD_DEPTH, buffer_of(view.depth), depth_info(view.depth.size(), view.depth.bits));
    gst_mvd_meta_set_repeat(meta, index, GST_MVD_DEPTH, FALSE);
    set_geometry(meta, index, view.geometry);
    if (view.texture.empty()) return;
    if (index > 0) {
      set_picture(GST_MVD_TEXTURE, buffer_of(view.texture),
                  texture_info(view.texture.size(), view.texture.colorimetry));
      return;
    }
    // The base keeps its format: the caps are set before the cameras are known.
    const MappedPicture planar(buffer_of(view.texture).get(),
                               texture_info(view.texture.size(), view.texture.colorimetry), GST_MAP_READ);
    converter_.convert(planar.frame, MappedPicture(buffer, format().info, GST_MAP_WRITE).frame);
    gst_mvd_meta_set_thumbnail(meta, thumbnail_of(buffer, format().info).data());
  }

  FrameReader reader_;
  Converter converter_;
};

}  // namespace

ElementType depthfromstereo() {
  ElementType type = {
      .name = "depthfromstereo",
      .long_name = "Depth from stereo",
      .classification = "Filter/Analyzer/Video",
      .description = "Gives two rectified views their disparity",
      .base_class = GST_TYPE_BASE_TRANSFORM,
      .pads = {{"sink", GST_PAD_SINK, raw_caps()}, {"src", GST_PAD_SRC, raw_caps()}},
      .create = create<FromStereo>,
      .override_methods = InPlaceFilter::override_methods,
  };
  Properties& properties = type.properties;
  properties.number({"max-disparity", "The largest shift between the views, in pixels (0 = automatic)"},
                    &stereo::Settings::max_disparity, 0, stereo::kMaxDisparity);
  properties.boolean({"fill-holes", "Guess what could not be matched; otherwise it has no reading"},
                     &stereo::Settings::fill_holes);
  properties.choice({"speed-preset", "fast matches at half the size, and the others at the whole"},
                    &stereo::Settings::preset, speed_presets());
  properties.threads(&InPlaceFilter::Settings::threads);
  return type;
}

}  // namespace mvd::gst
