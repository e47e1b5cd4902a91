// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdregister moves each view's depth into its colour camera's frame, at the texture's size. What the depth camera did
// not see becomes holes. The cameras come from the source, or from mvdmux's `calibration`. Depth that is registered
// already passes as it is.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! mvdregister ! depthcolorize ! videoconvert ! autovideosink
#include "common/geometry/distances.h"
#include "common/geometry/registration.h"
#include "gst/capture_time.h"
#include "gst/geometry.h"
#include "gst/in_place_filter.h"

namespace mvd::gst {
namespace {

class Register : public InPlaceFilter {
 public:
  using InPlaceFilter::InPlaceFilter;

 private:
  void check(const RawFormat& input) const override {
    require(input.views > 0, Fault::Input,
            "The input is a plain picture, not colour plus depth. Join the two with mvdmux.");
  }

  // Only the meta changes: the base picture is a texture, or depth that has none to move to.
  void change(GstBuffer* buffer) override {
    const RawViews raw(buffer, format());
    Frame frame;
    for (int index = 0; index < raw.count(); ++index) {
      View& view = frame.views.emplace_back(View{.geometry = raw.geometry(index)});
      // Of a texture only the size counts, so none is converted.
      if (const RawPicture texture = raw.picture(index, GST_MVD_TEXTURE); texture.buffer) {
        check_limits(size_of(texture.info));
        view.texture.planes[0] = {{nullptr, size_of(texture.info), 0}, nullptr};
      }
      if (const RawPicture depth = raw.picture(index, GST_MVD_DEPTH); depth.buffer)
        view.depth = read_depth(depth.buffer, depth.info);
    }
    frame = for_rendering(std::move(frame));
    const Rig rig(frame);
    GstMvdMeta* meta = gst_buffer_get_mvd_meta(buffer);
    for (int index = 0; index < raw.count(); ++index) {
      const View view = registered(frame, rig, index, workers());
      if (view.depth.samples.owner() == frame.views[index].depth.samples.owner()) continue;
      const GstVideoInfo info = depth_info(view.depth.size(), view.depth.bits);
      GST_LOG_OBJECT(element(), "Moved the depth of view %d", index);
      const RawPicture before = raw.picture(index, GST_MVD_DEPTH);
      if (gst_mvd_video_info_is_float(&before.info)) {
        warn_once(
            "floats-rounded"_note,
            "Float depth is rounded to 16 bits as it is registered. To keep the floats, record before mvdregister.");
      }
      if (raw.picture(index, GST_MVD_INFRARED).buffer || raw.picture(index, GST_MVD_CONFIDENCE).buffer) {
        warn_once("planes-not-aligned"_note,
                  "Infrared and confidence stay as the depth camera saw them, and no longer line up with the depth. To "
                  "keep them together, record before mvdregister.");
      }
      const Ref<GstBuffer> moved = buffer_of(view.depth);
      set_capture_time(moved.get(), before.stamp.captured);
      gst_mvd_meta_set_picture(meta, index, GST_MVD_DEPTH, moved.get(), &info);
      set_geometry(meta, index, view.geometry);
    }
  }
};

}  // namespace

ElementType mvdregister() {
  ElementType type = {
      .name = "mvdregister",
      .long_name = "Depth registration",
      .classification = "Filter/Converter/Video",
      .description = "Moves depth into the colour camera's frame",
      .base_class = GST_TYPE_BASE_TRANSFORM,
      .pads = {{"sink", GST_PAD_SINK, raw_or_float_caps()}, {"src", GST_PAD_SRC, raw_or_float_caps()}},
      .create = create<Register>,
      .override_methods = InPlaceFilter::override_methods,
  };
  type.properties.threads(&InPlaceFilter::Settings::threads);
  return type;
}

}  // namespace mvd::gst
