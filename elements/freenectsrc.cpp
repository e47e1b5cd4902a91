// SPDX-License-Identifier: LGPL-2.1-or-later
// freenectsrc captures 640x480 colour and depth from a first-generation Kinect, paired by the device's clock.
// The cameras in the meta have the design figures; mvdmux's `calibration` puts measured ones in their place.
// When the pipeline cannot keep up, frames are dropped and the delay stays bounded.
//
//   gst-launch-1.0 -e freenectsrc num-buffers=10 ! disparitylosslessenc ! h264parse ! matroskamux
//       ! filesink location=room.mkv buffer-mode=unbuffered o-sync=true
#include "gst/camera_source.h"
#include "gst/kinect.h"

namespace mvd::gst {
namespace {

class FreenectSource : public CameraSource {
 public:
  using CameraSource::CameraSource;

 private:
  std::vector<RawFormat> open(bool again) override {
    if (!again) chosen_ = settings.get<KinectSettings>();
    if (chosen_.infrared && std::exchange(chosen_.texture, false)) {
      warn_once("colour-not-captured"_note,
                "A Kinect gives infrared or colour, never both, so there is no colour. Set texture=false to say so.");
    }
    kinect_.emplace(chosen_);
    return {kinect_format(chosen_.texture)};
  }

  void begin(const RawFormat& /*format*/) override { kinect_->start(); }
  void close() override { kinect_.reset(); }
  std::string device_name() const override { return text("Kinect ", chosen_.device); }

  std::optional<Shot> next(std::chrono::milliseconds timeout) override {
    const std::optional<Capture> capture = kinect_->next(timeout);
    if (!capture) return std::nullopt;
    View view = {{}, capture->depth, capture->geometry};
    const int64_t time = unix_time_of(capture->time);
    view.stamp(Role::Depth).captured = time;
    if (chosen_.infrared) view.extras[Role::Infrared] = capture->infrared;
    if (chosen_.infrared || chosen_.texture) {
      view.stamp(chosen_.infrared ? Role::Infrared : Role::Texture).captured = time + capture->video_delay.count();
    }
    return Shot{frame_buffer(view, chosen_.texture ? buffer_of(capture->colour) : nullptr), capture->time};
  }

  KinectSettings chosen_;
  std::optional<Kinect> kinect_;
};

}  // namespace

ElementType freenectsrc() {
  ElementType type = {
      .name = "freenectsrc",
      .long_name = "Kinect source",
      .description = "Captures colour and depth from a Kinect",
      .pads = {{"src", GST_PAD_SRC,
                "video/x-raw, format = { RGB, GRAY16_LE }, width = 640, height = 480, framerate = 30/1"}},
      .create = create<FreenectSource>,
  };
  constexpr Changes kStopped = Changes::WhenStopped;
  type.properties.number({"device", "Which Kinect, counted from 0", kStopped}, &KinectSettings::device, 0, G_MAXINT);
  type.properties.choice({"depth-format", "What the depth is", kStopped}, &KinectSettings::depth,
                         {"GstFreenectDepthFormat",
                          {{KinectDepth::Metric, "metric", "Millimetres, as the depth camera sees them"},
                           {KinectDepth::Registered, "registered", "Millimetres, as the colour camera sees them"},
                           {KinectDepth::Raw, "kinect-raw", "The 11-bit readings"}}});
  type.properties.boolean({"texture", "Give colour as well as depth", kStopped}, &KinectSettings::texture);
  type.properties.boolean({"infrared", "Give the depth camera's 10-bit picture, in place of colour", kStopped},
                          &KinectSettings::infrared);
  return camera_type(std::move(type));
}

}  // namespace mvd::gst
