// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdv4l2src captures depth from a Video4Linux device that offers Z16 or Y16, with no SDK. Caps choose among the
// device's sizes and rates. A device tells neither its unit nor its lens: give the first as `depth-scale`, and the
// second to mvdmux.
//
//   gst-launch-1.0 -e mvdv4l2src device=/dev/video2 num-buffers=10 ! mvdmux intrinsics=385,385,320,240
//       ! disparitylosslessenc ! h264parse ! matroskamux ! filesink location=room.mkv buffer-mode=unbuffered
//       o-sync=true
#include "common/backends/v4l2_depth.h"
#include "gst/camera_source.h"

namespace mvd::gst {
namespace {

struct V4l2Settings {
  std::string device;
  double depth_scale = 1000;
};

class V4l2Source : public CameraSource {
 public:
  using CameraSource::CameraSource;

 private:
  std::vector<RawFormat> open(bool again) override {
    if (!again) chosen_ = settings.get<V4l2Settings>();
    // A camera that comes back may have another number.
    path_ = chosen_.device.empty() ? V4l2Depth::find() : chosen_.device;
    device_.emplace(path_);
    std::vector<RawFormat> formats;
    for (const V4l2Depth::Mode& mode : device_->modes()) {
      GstVideoInfo& info = formats.emplace_back(RawFormat{depth_info(mode.size, 16), 1, GST_MVD_DEPTH}).info;
      info.fps_n = mode.rate.numerator;
      info.fps_d = mode.rate.denominator;
    }
    return formats;
  }

  void begin(const RawFormat& format) override { device_->start({size_of(format.info), format.frame_rate()}); }
  void close() override { device_.reset(); }
  std::string device_name() const override { return path_; }

  std::optional<Shot> next(std::chrono::milliseconds timeout) override {
    const std::optional<V4l2Depth::Map> map = device_->next(timeout);
    if (device_->spoiled_frames() > 0) {
      warn_once(
          "camera-frames-spoiled"_note,
          text(path_,
               " gives frames that are faulty or short, and those are dropped. Check its cable and its bandwidth."));
    }
    if (!map) return std::nullopt;
    View view = {{}, map->depth, {{.scale = chosen_.depth_scale}}};
    view.stamp(Role::Depth).captured = unix_time_of(map->time);
    return Shot{frame_buffer(view, nullptr), map->time};
  }

  V4l2Settings chosen_;
  std::string path_;
  std::optional<V4l2Depth> device_;
};

}  // namespace

ElementType mvdv4l2src() {
  ElementType type = {
      .name = "mvdv4l2src",
      .long_name = "Video4Linux depth source",
      .description = "Captures depth from a V4L2 device that offers Z16 or Y16",
      .pads = {{"src", GST_PAD_SRC, GST_VIDEO_CAPS_MAKE(GST_VIDEO_NE(GRAY16))}},
      .create = create<V4l2Source>,
  };
  constexpr Changes kStopped = Changes::WhenStopped;
  constexpr double kLeastScale = 0.001;
  type.properties.string({"device", "The device's file (default: the first that offers Z16)", kStopped},
                         &V4l2Settings::device);
  type.properties.number({"depth-scale", "Stored units per metre", kStopped}, &V4l2Settings::depth_scale, kLeastScale,
                         G_MAXDOUBLE);
  return camera_type(std::move(type));
}

}  // namespace mvd::gst
