// SPDX-License-Identifier: LGPL-2.1-or-later
// freenectsrc captures 640x480 colour and depth from a first-generation Kinect, paired by the device's clock.
// The cameras in the meta have the design figures; mvdmux's `calibration` puts measured ones in their place.
// When the pipeline cannot keep up, frames are dropped and the delay stays bounded.
//
//   gst-launch-1.0 -e freenectsrc num-buffers=10 ! disparitylosslessenc ! h264parse ! mp4mux
//       ! filesink location=room.mp4
#include <gst/base/gstpushsrc.h>

#include "gst/capture_time.h"
#include "gst/element.h"
#include "gst/geometry.h"
#include "gst/kinect.h"
#include "gst/times.h"

namespace mvd::gst {
namespace {

constexpr Fraction kRate = {Kinect::kFramesPerSecond, 1};

class FreenectSource : public Element {
 public:
  explicit FreenectSource(GstElement* element) : Element(element) {
    gst_base_src_set_format(as<GstBaseSrc>(), GST_FORMAT_TIME);
    gst_base_src_set_live(as<GstBaseSrc>(), TRUE);
  }

  static void override_methods(gpointer klass) {
    auto* methods = static_cast<GstBaseSrcClass*>(klass);
    override_with<&FreenectSource::start>(methods->start);
    override_with<&FreenectSource::stop>(methods->stop);
    override_with<&FreenectSource::caps>(methods->get_caps);
    override_with<&FreenectSource::query>(methods->query);
    override_with<&FreenectSource::interrupt<true>>(methods->unlock);
    override_with<&FreenectSource::interrupt<false>>(methods->unlock_stop);
    override_with<&FreenectSource::create>(static_cast<GstPushSrcClass*>(klass)->create);
  }

 private:
  bool start() {
    kinect_.emplace(settings.get<KinectSettings>());
    settings.hold<KinectSettings>();
    last_time_.reset();
    return true;
  }

  bool stop() {
    kinect_.reset();
    settings.let_go<KinectSettings>();
    return true;
  }

  template <bool kInterrupted>
  bool interrupt() {
    if (kinect_) kinect_->set_interrupted(kInterrupted);
    return true;
  }

  GstCaps* caps(GstCaps* filter) {
    return filtered(kinect_format(settings.in_force<KinectSettings>().texture).caps(), filter);
  }

  bool query(GstQuery* query) {
    if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY) return parent<GstBaseSrcClass>().query(as<GstBaseSrc>(), query);
    gst_query_set_latency(query, TRUE, latency_of(1, kRate), latency_of(Kinect::kMostWaiting, kRate));
    return true;
  }

  GstFlowReturn create(GstBuffer** buffer) {
    for (;;) {
      const std::optional<Capture> capture = kinect_->next();
      if (!capture) return GST_FLOW_FLUSHING;
      const std::chrono::nanoseconds waited = std::chrono::steady_clock::now() - capture->time;
      const GstClockTime age = std::max<int64_t>(0, waited.count());
      const GstClockTime now = gst_element_get_current_running_time(element());
      const GstClockTime time = GST_CLOCK_TIME_IS_VALID(now) ? now - std::min(age, now) : now;
      // The base class does not interrupt a live source when it pauses. Running time stands still meanwhile, so a frame
      // that was taken then would seem older than the last one. Only a new start sets the time back further.
      const bool is_behind = last_time_ && time <= *last_time_ && *last_time_ - time < GST_SECOND;
      if (is_behind || age > latency_of(2 * Kinect::kMostWaiting, kRate)) {
        GST_DEBUG_OBJECT(element(), "Dropping a frame that has waited for %" GST_TIME_FORMAT, GST_TIME_ARGS(age));
        continue;
      }
      if (GST_CLOCK_TIME_IS_VALID(time)) last_time_ = time;
      *buffer = buffer_with_meta(*capture, g_get_real_time() * GST_USECOND - static_cast<int64_t>(age)).release();
      (*buffer)->pts = time;
      (*buffer)->duration = duration_of(1, kRate);
      return GST_FLOW_OK;
    }
  }

  static Ref<GstBuffer> buffer_with_meta(const Capture& capture, int64_t unix_time) {
    View view = {{}, capture.depth, capture.geometry};
    view.stamp(Role::Depth).captured = unix_time;
    if (capture.colour.empty()) return buffer_of(Frame{{view}});
    Ref<GstBuffer> buffer = buffer_of(capture.colour);
    const Ref<GstBuffer> map = buffer_of(capture.depth);
    set_capture_time(buffer.get(), unix_time + capture.colour_delay.count());
    set_capture_time(map.get(), unix_time);
    const GstVideoInfo depth = kinect_format(false).info;
    GstMvdMeta* meta = add_meta(buffer.get(), kinect_format(true).info, 1, GST_MVD_TEXTURE);
    gst_mvd_meta_set_picture(meta, 0, GST_MVD_DEPTH, map.get(), &depth);
    set_geometry(meta, 0, capture.geometry);
    return buffer;
  }

  std::optional<GstClockTime> last_time_;
  std::optional<Kinect> kinect_;
};

}  // namespace

ElementType freenectsrc() {
  ElementType type = {
      .name = "freenectsrc",
      .long_name = "Kinect source",
      .classification = "Source/Video/Hardware",
      .description = "Captures colour and depth from a Kinect",
      .base_class = GST_TYPE_PUSH_SRC,
      .pads = {{"src", GST_PAD_SRC,
                "video/x-raw, format = { RGB, GRAY16_LE }, width = 640, height = 480, framerate = 30/1"}},
      .create = create<FreenectSource>,
      .override_methods = FreenectSource::override_methods,
  };
  constexpr Changes kStopped = Changes::WhenStopped;
  type.properties.number({"device", "Which Kinect, counted from 0", kStopped}, &KinectSettings::device, 0, G_MAXINT);
  type.properties.choice({"depth-format", "What the depth is", kStopped}, &KinectSettings::depth,
                         {"GstFreenectDepthFormat",
                          {{KinectDepth::Metric, "metric", "Millimetres, as the depth camera sees them"},
                           {KinectDepth::Registered, "registered", "Millimetres, as the colour camera sees them"},
                           {KinectDepth::Raw, "kinect-raw", "The 11-bit readings"}}});
  type.properties.boolean({"texture", "Give colour as well as depth", kStopped}, &KinectSettings::texture);
  return type;
}

}  // namespace mvd::gst
