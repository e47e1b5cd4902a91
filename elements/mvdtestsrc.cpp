// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdtestsrc renders a moving scene with exact depth and cameras. `position` and its kin mean what they do in
// vsrssynth, so a second source gives the ground truth of a rendered view.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 noise=kinect ! depthcolorize ! videoconvert ! autovideosink
#include <gst/base/gstpushsrc.h>

#include <atomic>

#include "common/base/limits.h"
#include "common/geometry/depth_settings.h"
#include "common/scene/test_scene.h"
#include "gst/element.h"
#include "gst/raw.h"
#include "gst/times.h"
#include "gst/viewpoint.h"

namespace mvd::gst {
namespace {

struct SourceSettings {
  bool is_live = false;
  int threads = 0;
};

class TestSource : public Element {
 public:
  explicit TestSource(GstElement* element) : Element(element) {
    gst_base_src_set_format(as<GstBaseSrc>(), GST_FORMAT_TIME);
    // The base class must know before the state changes.
    g_signal_connect(element, "notify::is-live", G_CALLBACK(+[](GstBaseSrc* source, GParamSpec*, gpointer) {
                       gst_base_src_set_live(source, of(source).settings.get<SourceSettings>().is_live);
                     }),
                     nullptr);
  }

  static void override_methods(gpointer klass) {
    auto* methods = static_cast<GstBaseSrcClass*>(klass);
    override_with<&TestSource::start>(methods->start);
    override_with<&TestSource::stop>(methods->stop);
    override_with<&TestSource::caps>(methods->get_caps);
    override_with<&TestSource::fixate>(methods->fixate);
    override_with<&TestSource::set_caps>(methods->set_caps);
    override_with<&TestSource::query>(methods->query);
    override_with<&TestSource::seek>(methods->do_seek);
    override_with<&TestSource::times>(methods->get_times);
    methods->is_seekable = [](GstBaseSrc* source) -> gboolean { return !gst_base_src_is_live(source); };
    override_with<&TestSource::create>(static_cast<GstPushSrcClass*>(klass)->create);
  }

 private:
  bool start() {
    workers_.emplace(settings.get<SourceSettings>().threads, pipeline_backends().thread_pool);
    settings.hold<SceneSettings>();
    origin_ = 0;
    frames_ = 0;
    return true;
  }

  bool stop() {
    settings.let_go<SceneSettings>();
    return true;
  }

  GstCaps* caps(GstCaps* filter) {
    const auto scene = settings.in_force<SceneSettings>();
    Ref<GstCaps> caps(gst_caps_make_writable(gst_pad_get_pad_template_caps(GST_BASE_SRC_PAD(element()))));
    const char* depth = scene_depth_bits(scene.depth_kind) == 8 ? "GRAY8" : "GRAY16_LE";
    gst_caps_set_simple(caps.get(), "format", G_TYPE_STRING, scene.texture ? "I420" : depth, "pixel-aspect-ratio",
                        GST_TYPE_FRACTION, 1, 1, "interlace-mode", G_TYPE_STRING, "progressive", nullptr);
    if (scene.texture) {
      gst_caps_set_simple(caps.get(), "colorimetry", G_TYPE_STRING, "bt601", "chroma-site", G_TYPE_STRING, "jpeg",
                          nullptr);
    }
    gst_mvd_caps_set_views(caps.get(), scene.views, scene.texture ? GST_MVD_TEXTURE : GST_MVD_DEPTH);
    return filtered(std::move(caps), filter);
  }

  GstCaps* fixate(GstCaps* caps) {
    caps = gst_caps_make_writable(gst_caps_truncate(caps));
    GstStructure* fields = gst_caps_get_structure(caps, 0);
    gst_structure_fixate_field_nearest_int(fields, "width", 640);
    gst_structure_fixate_field_nearest_int(fields, "height", 480);
    gst_structure_fixate_field_nearest_fraction(fields, "framerate", 30, 1);
    return parent<GstBaseSrcClass>().fixate(as<GstBaseSrc>(), caps);
  }

  bool set_caps(GstCaps* caps) {
    const RawFormat format = RawFormat::of(caps);
    GST_INFO_OBJECT(element(), "Output is %" GST_PTR_FORMAT, caps);
    const Fraction rate = format.frame_rate();
    if (rate != rate_) origin_ += duration_of(std::exchange(frames_, 0), rate_);
    size_ = size_of(format.info);
    rate_ = rate;
    period_ = duration_of(1, rate);
    return true;
  }

  // A live frame is due at its timestamp, and is there one rendering later: at most a frame's time.
  bool query(GstQuery* query) {
    if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY) return parent<GstBaseSrcClass>().query(as<GstBaseSrc>(), query);
    const bool live = gst_base_src_is_live(as<GstBaseSrc>());
    gst_query_set_latency(query, live, live ? period_.load() : 0, GST_CLOCK_TIME_NONE);
    return true;
  }

  bool seek(GstSegment* segment) {
    segment->time = segment->start;
    origin_ = rate_.numerator ? 0 : segment->position;
    frames_ = gst_util_uint64_scale(segment->position + 1, rate_.numerator, rate_.denominator * GST_SECOND);
    return segment->rate > 0;
  }

  void times(GstBuffer* buffer, GstClockTime* start, GstClockTime* end) {
    *start = gst_base_src_is_live(as<GstBaseSrc>()) ? GST_BUFFER_PTS(buffer) : GST_CLOCK_TIME_NONE;
    *end = GST_CLOCK_TIME_NONE;
  }

  GstFlowReturn create(GstBuffer** buffer) {
    const GstClockTime time = origin_ + duration_of(frames_, rate_);
    if ((rate_.numerator == 0 && frames_ > 0) || time >= as<GstBaseSrc>()->segment.stop) return GST_FLOW_EOS;
    gst_object_sync_values(as<GstObject>(), time);
    auto scene = settings.in_force<SceneSettings>();
    scene.viewpoint = settings.get<Viewpoint>();
    *buffer = buffer_of(scene_.render(scene, size_, static_cast<double>(time) / GST_SECOND, *workers_)).release();
    GST_BUFFER_PTS(*buffer) = time;
    GST_BUFFER_OFFSET(*buffer) = frames_++;
    GST_BUFFER_OFFSET_END(*buffer) = frames_;
    if (rate_.numerator) GST_BUFFER_DURATION(*buffer) = origin_ + duration_of(frames_, rate_) - time;
    return GST_FLOW_OK;
  }

  TestScene scene_;
  std::optional<Workers> workers_;
  Size size_;
  Fraction rate_;
  std::atomic<GstClockTime> period_ = 0;
  // The next frame is `frames_` frames after `origin_`.
  GstClockTime origin_ = 0;
  uint64_t frames_ = 0;
};

}  // namespace

ElementType mvdtestsrc() {
  ElementType type = {
      .name = "mvdtestsrc",
      .long_name = "Video plus depth test source",
      .classification = "Source/Video",
      .description = "Renders a moving scene with exact depth and cameras",
      .base_class = GST_TYPE_PUSH_SRC,
      .pads = {{"src", GST_PAD_SRC, GST_VIDEO_CAPS_MAKE("{ I420, GRAY16_LE, GRAY8 }")}},
      .create = create<TestSource>,
      .override_methods = TestSource::override_methods,
  };
  constexpr Changes kStopped = Changes::WhenStopped;
  Properties& properties = type.properties;
  properties.number({"views", "Number of cameras", kStopped}, &SceneSettings::views, 1, kMaxViews);
  properties.choice({"depth-format", "Millimetres, 8-bit inverse depth, 1/16 pixels or Kinect readings", kStopped},
                    &SceneSettings::depth_kind, depth_kinds());
  properties.choice({"noise", "Faults of a depth sensor to add", kStopped}, &SceneSettings::noise,
                    {"TestNoise",
                     {{SceneNoise::None, "none", "Exact depth"},
                      {SceneNoise::Kinect, "kinect", "Quantisation, shadows and flickering edges"}}});
  properties.choice({"rig", "How the cameras stand", kStopped}, &SceneSettings::rig,
                    {"TestRig",
                     {{SceneRig::Line, "line", "Parallel, on a line"},
                      {SceneRig::Arc, "arc", "On an arc, looking at a point 3 m away"}}});
  properties.boolean({"texture", "Give colour as well as depth", kStopped}, &SceneSettings::texture);
  properties.boolean({"moving-rig", "Move the cameras as well as the objects", kStopped}, &SceneSettings::moving_rig);
  properties.number({"seed", "Chooses the patterns and where the objects stand", kStopped}, &SceneSettings::seed, 0,
                    G_MAXINT);
  properties.boolean({"is-live", "Give frames at their time, as a camera does", kStopped}, &SourceSettings::is_live);
  properties.threads(&SourceSettings::threads);
  add_viewpoint_properties(properties);
  return type;
}

}  // namespace mvd::gst
