// SPDX-License-Identifier: LGPL-2.1-or-later
// vsrssynth renders raw MVD from a new viewpoint, or from several for a stereo or multi-view display. Dragging with the
// mouse in the video window moves the viewpoint. Plain video passes through.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! vsrssynth position=2 yaw=-2 ! videoconvert ! autovideosink
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! vsrssynth layout=anaglyph convergence=3 ! videoconvert ! autovideosink
#include <atomic>

#include "common/geometry/rig_settings.h"
#include "common/synth/arrangement.h"
#include "gst/capture_time.h"
#include "gst/filter.h"
#include "gst/geometry.h"
#include "gst/mouse_steering.h"
#include "gst/viewpoint.h"

namespace mvd::gst {
namespace {

struct SynthSettings {
  SpeedPreset preset = SpeedPreset::Fast;
  int threads = 0;
  std::string calibration;
  std::string camera;
  bool navigation = true;
  bool output_depth = false;
};

const char* multiview_mode_of(ViewLayoutKind layout) {
  return gst_video_multiview_mode_to_caps_string(
      layout == ViewLayoutKind::SideBySide  ? GST_VIDEO_MULTIVIEW_MODE_SIDE_BY_SIDE
      : layout == ViewLayoutKind::TopBottom ? GST_VIDEO_MULTIVIEW_MODE_TOP_BOTTOM
                                            : GST_VIDEO_MULTIVIEW_MODE_MONO);
}

// Takes the sides of a picture to those of its grid, or back. What does not come out as one number is left open.
void map_sides(GstStructure* fields, Size grid, bool to_grid) {
  for (const auto& [name, tiles] : {std::pair("width", grid.width), std::pair("height", grid.height)}) {
    int side = 0;
    if (tiles == 1) continue;
    if (gst_structure_get_int(fields, name, &side) && (to_grid ? side <= G_MAXINT / tiles : side % tiles == 0)) {
      gst_structure_set(fields, name, G_TYPE_INT, to_grid ? side * tiles : side / tiles, nullptr);
    } else {
      gst_structure_set(fields, name, GST_TYPE_INT_RANGE, 1, G_MAXINT, nullptr);
    }
  }
}

class Synth : public FilterElement {
 public:
  explicit Synth(GstElement* element) : FilterElement(element) {
    for (const char* signal :
         {"notify::layout", "notify::views", "notify::columns", "notify::unseen", "notify::output-depth"}) {
      g_signal_connect(element, signal, G_CALLBACK(+[](GstBaseTransform* self, GParamSpec*, gpointer) {
                         gst_base_transform_reconfigure_src(self);
                       }),
                       nullptr);
    }
  }

 private:
  bool start() override {
    const auto wanted = settings.get<SynthSettings>();
    workers_.emplace(wanted.threads, pipeline_backends().thread_pool);
    memories_.clear();
    shader_ = Colorizer(pipeline_backends());
    frames_ = 0;
    rig_.reset();
    load_calibration(wanted);
    return true;
  }

  void load_calibration(const SynthSettings& wanted) {
    if (!rig_ || wanted.calibration != loaded_) {
      rig_.emplace(RigSettings{.calibration = wanted.calibration}, pipeline_backends());
      checked_layout_ = {};
    }
    loaded_ = wanted.calibration;
    if (wanted.camera.empty()) return;
    require(rig_->calibration() != nullptr, Fault::Settings,
            "camera is set, but there is no file to find it in. Set calibration too.");
    rig_->calibration()->camera(wanted.camera);
  }

  Ref<GstCaps> transform_caps(GstPadDirection direction, GstCaps* caps) override {
    const bool from_sink = direction == GST_PAD_SINK;
    const bool marked = gst_mvd_caps_get_views(caps, nullptr) > 0;
    if (from_sink && !marked && gst_caps_is_fixed(caps)) return Ref<GstCaps>(gst_caps_ref(caps));
    const auto arrangement = settings.get<Arrangement>();
    Ref<GstCaps> rendered(gst_caps_make_writable(FilterElement::transform_caps(direction, caps).release()));
    for (guint i = 0; i < gst_caps_get_size(rendered.get()); ++i) {
      GstStructure* fields = gst_caps_get_structure(rendered.get(), i);
      map_sides(fields, arrangement.grid(), from_sink);
      gst_structure_remove_fields(fields, "multiview-mode", "multiview-flags", nullptr);
    }
    if (from_sink) {
      gst_caps_set_simple(rendered.get(), "format", G_TYPE_STRING,
                          arrangement.unseen == Unseen::Transparent ? "A420" : "I420", "multiview-mode", G_TYPE_STRING,
                          multiview_mode_of(arrangement.layout), nullptr);
      if (settings.get<SynthSettings>().output_depth) gst_mvd_caps_set_views(rendered.get(), 1, GST_MVD_TEXTURE);
      if (marked) return rendered;
    } else {
      gst_caps_set_simple(rendered.get(), "mvd-views", GST_TYPE_INT_RANGE, 1, GST_MVD_MAX_VIEWS, nullptr);
    }
    return Ref<GstCaps>(gst_caps_merge(gst_caps_ref(caps), rendered.release()));
  }

  void prefer(const RawFormat& input, GstCaps* output) override {
    if (passes_through(input)) return;
    prefer_own_colorimetry(input, output);
    outputs_depth_ = gst_mvd_caps_get_views(output, nullptr) > 0;
    negotiated_ = settings.get<Arrangement>();
    gst_caps_set_simple(output, "multiview-flags", GST_TYPE_VIDEO_MULTIVIEW_FLAGSET, GST_VIDEO_MULTIVIEW_FLAGS_NONE,
                        GST_FLAG_SET_MASK_EXACT, nullptr);
  }

  bool passes_through(const RawFormat& input) override {
    if (input.views > 0) settings.get<Arrangement>().picture_size(size_of(input.info));
    view_width_ = input.views > 0 ? input.info.width : 0;
    return input.views == 0;
  }

  void navigate(GstEvent* event) override {
    const int width = view_width_;
    if (width == 0 || !settings.get<SynthSettings>().navigation) return;
    const auto before = settings.get<Viewpoint>();
    const Viewpoint after = steering_.steered(before, event, width);
    for (const auto& [name, member] :
         {std::pair("position", &Viewpoint::position), std::pair("translate-y", &Viewpoint::translate_y),
          std::pair("translate-z", &Viewpoint::translate_z)}) {
      if (after.*member != before.*member)
        g_object_set(element(), name, std::clamp(after.*member, -kFarthest, kFarthest), nullptr);
    }
  }

  // Views that came with no pose take the file's cameras, in order.
  Frame calibrated(Frame frame, int64_t number) {
    if (!rig_->calibration() || frame.views[0].geometry.texture_camera.pose) return frame;
    rig_->apply(frame, number);
    if (std::exchange(checked_layout_, layout_of(frame)) != layout_of(frame)) {
      warn_of(rig_->notes(checked_layout_, geometry_of(frame)));
    }
    return frame;
  }

  void draw(const Frame& input, const GstVideoFrame& output) override {
    const auto wanted = settings.get<SynthSettings>();
    const auto viewpoint = settings.get<Viewpoint>();
    load_calibration(wanted);
    if (GST_BUFFER_IS_DISCONT(output.buffer)) memories_.clear();
    const int64_t number = frame_number(stream_time_of(output.buffer), output.info, frames_++);
    const Frame frame = calibrated(input, number);
    Scene scene(frame, viewpoint.baseline, wanted.preset, memories_, *workers_);

    std::vector<PlacedCamera> cameras = scene.rig().texture_cameras();
    const Size size = cameras[0].intrinsics.size;
    if (!wanted.camera.empty()) {
      Camera named = rig_->calibration()->camera(wanted.camera, number).for_picture(size);
      if (named.pose && stands_mirrored(frame, *rig_->calibration())) named.pose = mirrored(*named.pose);
      cameras = {{named.intrinsics->scaled(size), named.pose.value_or(cameras[0].pose)}};
    }
    require(!wanted.output_depth || settings.get<Arrangement>().layout == ViewLayoutKind::Mono, Fault::Settings,
            "output-depth gives one view with its camera, so it needs layout=mono. For a picture of the depth, set "
            "layout=rgbd alone.");
    // A new grid waits for its caps.
    auto arrangement = settings.get<Arrangement>();
    if (arrangement.grid() != negotiated_.grid()) arrangement = negotiated_;
    if (arrangement.picture_size(size) != size_of(output.info)) {
      arrangement = {};
      require(size.width <= output.info.width && size.height <= output.info.height, Fault::Input,
              "View 0 is larger than the caps say. Scale pictures before mvdmux or after vsrssynth.");
    }
    const Size whole = arrangement.picture_size(size);
    const auto part = [&](int plane) {
      return plane_of<uint8_t>(output, plane).window(0, 0, plane == 1 || plane == 2 ? chroma_size(whole) : whole);
    };
    const PlaneView<uint8_t> alpha =
        GST_VIDEO_INFO_HAS_ALPHA(&output.info) ? part(GST_VIDEO_COMP_A) : PlaneView<uint8_t>();
    render_arrangement(scene, cameras, viewpoint, arrangement, shader_,
                       {{part(0), part(1), part(2)}, colorimetry_of(output.info), alpha});
    if (!outputs_depth_) return;
    depth_ = scene.depth_seen_by(camera_at(cameras, viewpoint), arrangement.unseen == Unseen::Fill);
    depth_->stamps = frame.views[0].stamps;
  }

  void finish(GstBuffer* output) override {
    if (!depth_) return;
    const View view = *std::exchange(depth_, std::nullopt);
    GstMvdMeta* meta = add_meta(output, as<GstVideoFilter>()->out_info, 1, GST_MVD_TEXTURE);
    const GstVideoInfo info = depth_info(view.depth.size(), view.depth.bits);
    const Ref<GstBuffer> picture = buffer_of(view.depth);
    set_capture_time(picture.get(), view.stamp(Role::Depth).captured);
    gst_mvd_meta_set_picture(meta, 0, GST_MVD_DEPTH, picture.get(), &info);
    set_geometry(meta, 0, view.geometry);
  }

  std::vector<ViewMemory> memories_;
  Colorizer shader_{pipeline_backends()};
  // Of the picture that was drawn last, until finish() takes it.
  std::optional<View> depth_;
  bool outputs_depth_ = false;
  std::optional<RigOverrides> rig_;
  std::string loaded_;
  // The layout for which the calibration has been checked.
  Layout checked_layout_;
  Arrangement negotiated_;
  int64_t frames_ = 0;
  MouseSteering steering_;
  // 0 while plain video passes through.
  std::atomic<int> view_width_ = 0;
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
  Properties& properties = type.properties;
  add_viewpoint_properties(properties);
  properties.string({"calibration", kCalibrationBlurb}, &SynthSettings::calibration);
  properties.string({"camera", "The camera of that file to render; the other properties then move on from it"},
                    &SynthSettings::camera);
  properties.choice(
      {"layout", "How views are put into the picture"}, &Arrangement::layout,
      {"Layout",
       {{ViewLayoutKind::Mono, "mono", "One view"},
        {ViewLayoutKind::SideBySide, "side-by-side", "The left eye's view, and the right eye's beside it"},
        {ViewLayoutKind::TopBottom, "top-bottom", "The left eye's view above the right eye's"},
        {ViewLayoutKind::Anaglyph, "anaglyph", "For red and cyan glasses"},
        {ViewLayoutKind::Tiles, "tiles", "A grid of views, row by row from the top left"},
        {ViewLayoutKind::Quilt, "quilt", "The same from the bottom left, for Looking Glass displays"},
        {ViewLayoutKind::Rgbd, "rgbd", "One view, and its depth beside it in grey, with near as white"}}});
  properties.number({"views", "Number of tiles"}, &Arrangement::views, 1, Arrangement::kMostTiles);
  properties.number({"columns", "Tiles in a row (0 = about as many as there are rows)"}, &Arrangement::columns, 0,
                    Arrangement::kMostTiles);
  properties.number({"spread", "From a layout's first view to its last, in units of position", Changes::Smoothly},
                    &Arrangement::spread, -kFarthest, kFarthest);
  properties.number(
      {"convergence", "Metres to what appears in the plane of the screen (0 = infinity)", Changes::Smoothly},
      &Arrangement::convergence, 0, kFarthest);
  properties.number({"eye-distance", "Metres between the eyes of a stereo layout; it overrules spread (0 = unset)",
                     Changes::Smoothly},
                    &Arrangement::eye_distance, 0, kFarthest);
  properties.choice({"unseen", "What becomes of the parts of a view that the frame does not show"},
                    &Arrangement::unseen,
                    {"Unseen",
                     {{Unseen::Fill, "fill", "Taken from earlier frames, or else guessed"},
                      {Unseen::Black, "black", "Black"},
                      {Unseen::Transparent, "transparent", "Transparent; the output is A420"}}});
  properties.boolean({"output-depth", "Give the view as raw MVD, with its depth and its camera"},
                     &SynthSettings::output_depth);
  properties.boolean({"navigation", "Let the mouse move the viewpoint"}, &SynthSettings::navigation);
  properties.choice({"speed-preset", "How much time to spend on a better picture"}, &SynthSettings::preset,
                    speed_presets());
  properties.threads(&SynthSettings::threads);
  return type;
}

}  // namespace mvd::gst
