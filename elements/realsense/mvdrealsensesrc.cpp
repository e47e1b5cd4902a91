// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdrealsensesrc captures depth, colour and infrared from a RealSense, or plays a recording of one, through its SDK.
// Each map comes with its unit, both lenses, how they stand to each other, and the device's times. Caps choose the
// colour's size and the rate.
//
//   gst-launch-1.0 -e mvdrealsensesrc ! video/x-raw,width=1280,height=720 ! disparitylosslessenc ! h264parse
//       ! matroskamux ! filesink location=room.mkv
#include <cstring>
#include <deque>

#include "common/backends/device_clock.h"
#include "common/backends/realsense.h"
#include "common/session/pairing.h"
#include "gst/camera_source.h"
#include "gst/device_provider.h"
#include "mvd_features.h"

namespace mvd::gst {
namespace {

using Mode = RealSense::Mode;

struct StreamSettings {
  bool texture = true;
  bool infrared = false;
  int depth_width = 0;
  int depth_height = 0;
};

class Stream final : public PictureQueue {
 public:
  explicit Stream(const Mode& its_mode) : mode(its_mode) {}

  std::optional<Next> peek() override {
    return waiting.empty() ? std::nullopt : std::optional(Next{waiting.front().time});
  }
  bool has_ended() const override { return is_over && waiting.empty(); }
  int64_t period() const override { return mode.rate > 0 ? GST_SECOND / mode.rate : 0; }
  void hold_next(bool take) override {
    held = take ? std::move(waiting.front()) : waiting.front();
    if (take) waiting.pop_front();
  }

  Mode mode;
  std::deque<RealSense::Picture> waiting;
  std::optional<RealSense::Picture> held;
  bool is_over = false;
};

DepthMap plane_from(const Stream& stream) {
  const Size size = stream.mode.size;
  const auto samples = Plane<uint16_t>::uninitialised(size);
  const uint8_t* row = stream.held->bytes.data();
  for (int y = 0; y < size.height; ++y, row += ptrdiff_t{size.width} * stream.mode.pixel_bytes) {
    if (stream.mode.pixel_bytes == 1) {
      std::copy_n(row, size.width, samples.row(y));
    } else {
      std::memcpy(samples.row(y), row, size.width * sizeof(uint16_t));
    }
  }
  return {samples, 8 * stream.mode.pixel_bytes};
}

RawFormat format_of(const Mode& mode) {
  RawFormat format = {{}, 1, to_api(mode.role)};
  gst_video_info_set_format(&format.info, gst_video_format_from_string(mode.format), mode.size.width, mode.size.height);
  // The SDK's own conversion takes the camera's YUV as BT.601 at any size.
  if (GST_VIDEO_INFO_IS_YUV(&format.info)) gst_video_colorimetry_from_string(&format.info.colorimetry, "bt601");
  format.info.fps_n = mode.rate;
  return format;
}

class RealSenseSource : public CameraSource {
 public:
  using CameraSource::CameraSource;

 private:
  bool plays_recording() const override {
    return !(camera_ ? chosen_ : settings.get<RealSenseSettings>()).location.empty();
  }
  bool has_ended() const override { return has_ended_; }
  std::string device_name() const override {
    return plays_recording() ? chosen_.location : text("RealSense ", chosen_.serial);
  }

  std::vector<RawFormat> open(bool again) override {
    if (!again) {
      chosen_ = settings.get<RealSenseSettings>();
      wanted_ = settings.get<StreamSettings>();
    }
    require(chosen_.location.empty() || (chosen_.serial.empty() && chosen_.preset.empty() && chosen_.emitter),
            Fault::Settings,
            "serial, preset and emitter are for a camera, and location plays a recording. Leave one or the other out.");
    camera_.emplace(chosen_);
    if (chosen_.location.empty()) chosen_.serial = camera_->name().serial;
    const std::vector<Mode>& modes = camera_->modes();
    if (wanted_.texture && std::ranges::count(modes, Role::Texture, &Mode::role) == 0) {
      warn_once("colour-not-captured"_note,
                text(device_name(), " has no colour that can be read. Set texture=false to say so."));
      wanted_.texture = false;
    }
    std::vector<Mode> bases;
    std::ranges::copy_if(modes, std::back_inserter(bases),
                         [this](const Mode& mode) { return !modes_with(mode).empty(); });
    require(!bases.empty(), Fault::Settings, device_name(), " has no depth", wanted_.infrared ? " with infrared" : "",
            wanted_.depth_width + wanted_.depth_height > 0 ? " of that size." : ".");
    // Every model has 640x480 at 30 frames a second, even on USB 2.
    std::ranges::stable_sort(bases, {}, [](const Mode& mode) {
      return std::pair(std::abs(mode.rate - 30), std::abs(mode.size.width - 640) + std::abs(mode.size.height - 480));
    });
    std::vector<RawFormat> formats;
    std::ranges::transform(bases, std::back_inserter(formats), format_of);
    return formats;
  }

  // The streams for caps of this mode, depth first; none if it cannot be the base.
  std::vector<Mode> modes_with(const Mode& base) const {
    if (base.role != (wanted_.texture ? Role::Texture : Role::Depth)) return {};
    const std::vector<Mode>& all = camera_->modes();
    const auto distance = [&base](const Mode& mode) {
      return std::pair(std::abs(mode.rate - base.rate),
                       std::abs(mode.size.width - base.size.width) + std::abs(mode.size.height - base.size.height));
    };
    std::vector<Mode> best;
    for (const Mode& depth : all) {
      if (depth.role != Role::Depth || (!wanted_.texture && depth.index != base.index) ||
          (wanted_.depth_width > 0 && depth.size.width != wanted_.depth_width) ||
          (wanted_.depth_height > 0 && depth.size.height != wanted_.depth_height) ||
          (chosen_.location.empty() && depth.rate != base.rate) ||
          (!best.empty() && distance(depth) >= distance(best[0]))) {
        continue;
      }
      const auto infrared = std::ranges::find_if(all, [&depth](const Mode& mode) {
        return mode.role == Role::Infrared && mode.size == depth.size && mode.rate == depth.rate;
      });
      if (wanted_.infrared && infrared == all.end()) continue;
      best = {depth};
      if (wanted_.infrared) best.push_back(*infrared);
      if (wanted_.texture) best.push_back(base);
    }
    return best;
  }

  void begin(const RawFormat& format) override {
    const auto base = std::ranges::find_if(camera_->modes(), [&](const Mode& mode) {
      const GstVideoInfo own = format_of(mode).info;
      return own.finfo == format.info.finfo && mode.size == size_of(format.info) && mode.rate == format.info.fps_n &&
             !modes_with(mode).empty();
    });
    require(base != camera_->modes().end(), Fault::Resource, device_name(),
            " no longer has the size and rate that it had. Plug it into a USB 3 port.");
    const std::vector<Mode> modes = modes_with(*base);
    for (const Mode& mode : modes) streams_.emplace_back(mode);
    NoteLog notes;
    geometry_ = camera_->start(modes, notes);
    warn_of(notes.take());
    // A recording's streams may differ in rate, and none of their pictures is to be lost.
    pairing_ = Pairing(plays_recording() && modes[0].rate < base->rate ? Pace::All : Pace::Base);
    clock_ = {};
    origin_.reset();
    has_ended_ = false;
  }

  void close() override {
    camera_.reset();
    streams_.clear();
  }

  std::optional<Shot> next(std::chrono::milliseconds timeout) override {
    // How many maps may wait for their colour.
    const size_t patience = plays_recording() ? 60 : 3;
    std::vector<PictureQueue*> queues;
    for (Stream& stream : streams_) queues.push_back(&stream);
    for (const auto deadline = std::chrono::steady_clock::now() + timeout;;) {
      const Pairing::Step step = pairing_.step(queues, streams_[0].waiting.size() > patience);
      if (step.kind == Pairing::Step::Kind::Frame) return shot(step.time.value());
      if (step.kind == Pairing::Step::Kind::Incomplete) {
        warn_once("input-not-started"_note, "Depth is dropped until the camera's other streams have started.");
        continue;
      }
      has_ended_ = step.kind == Pairing::Step::Kind::End;
      require(!has_ended_ || origin_, Fault::Input, device_name(), " has no depth map that the SDK can read.");
      if (has_ended_ || std::chrono::steady_clock::now() > deadline) return std::nullopt;
      std::optional<RealSense::Picture> picture = camera_->next(timeout);
      for (Stream& stream : streams_) {
        stream.is_over = camera_->has_ended();
        if (picture && picture->role == stream.mode.role)
          queue(stream, std::move(*std::exchange(picture, {})), 2 * patience);
      }
    }
  }

  // Without depth, the other streams' pictures would pile up.
  void queue(Stream& stream, RealSense::Picture picture, size_t most) const {
    if (stream.waiting.size() >= most) {
      stream.waiting.pop_front();
      stream.state.next.reset();
      report_drop();
    }
    stream.waiting.push_back(std::move(picture));
  }

  void report_drop() const {
    warn_once("pictures-dropped"_note, "Colour or infrared pictures that have no depth map of their time are dropped.");
  }

  Shot shot(int64_t time) {
    View view = {.geometry = geometry_};
    Ref<GstBuffer> colour;
    for (const Stream& stream : streams_) {
      const Role role = stream.mode.role;
      require(stream.held.has_value(), Fault::Input, device_name(), " has no ", name_of(role), " pictures.");
      view.stamp(role) = {stream.held->time, stream.repeats()};
      if (stream.dropped() > 0) report_drop();
      if (role != Role::Texture) {
        (role == Role::Depth ? view.depth : view.extras[role]) = plane_from(stream);
        continue;
      }
      const Size bytes = {stream.mode.size.width * stream.mode.pixel_bytes, stream.mode.size.height};
      colour = new_picture(format_of(stream.mode).info, [&](const GstVideoFrame& to) {
        copy_samples(PlaneView(stream.held->bytes.data(), bytes, bytes.width),
                     PlaneView(static_cast<uint8_t*>(to.data[0]), bytes, to.info.stride[0]));
      });
    }
    const RealSense::Picture& map = *streams_[0].held;
    if (map.scale > 0) {
      view.geometry.depth_format.scale = map.scale;
    } else {
      warn_once(Note{"calibration-assumed"_note,
                     "The device does not tell its depth's unit, so millimetres are assumed.", "Give {depth-scale}."});
    }
    Shot shot = {frame_buffer(view, std::move(colour)), clock_.time_of(std::chrono::nanoseconds(time), map.arrival)};
    if (!origin_) origin_ = time;
    shot.buffer->pts = std::max<int64_t>(time - *origin_, 0);
    return shot;
  }

  RealSenseSettings chosen_;
  StreamSettings wanted_;
  std::optional<RealSense> camera_;
  std::deque<Stream> streams_;
  Pairing pairing_;
  ViewGeometry geometry_;
  DeviceClock clock_;
  std::optional<int64_t> origin_;
  bool has_ended_ = false;
};

constexpr const char* kCaps = GST_VIDEO_CAPS_MAKE("{ RGB, BGR, RGBA, BGRA, YUY2, UYVY, GRAY16_LE }");

ElementType mvdrealsensesrc() {
  ElementType type = {
      .name = "mvdrealsensesrc",
      .long_name = "RealSense source",
      .description = "Captures depth, colour and infrared from a RealSense",
      .pads = {{"src", GST_PAD_SRC, kCaps}},
      .create = create<RealSenseSource>,
  };
  constexpr Changes kStopped = Changes::WhenStopped;
  Properties& properties = type.properties;
  properties.string({"serial", "Which camera (default: the first)", kStopped}, &RealSenseSettings::serial);
  properties.string({"location", "A recording of the SDK's, to play in place of a camera", kStopped},
                    &RealSenseSettings::location);
  properties.boolean({"texture", "Give colour as well as depth", kStopped}, &StreamSettings::texture);
  properties.boolean({"infrared", "Give the picture of the infrared camera that the depth is seen from", kStopped},
                     &StreamSettings::infrared);
  properties.number({"depth-width", "The depth's width (0 = the nearest to the colour's)", kStopped},
                    &StreamSettings::depth_width, 0, G_MAXINT16);
  properties.number({"depth-height", "The depth's height (0 = the nearest to the colour's)", kStopped},
                    &StreamSettings::depth_height, 0, G_MAXINT16);
  properties.boolean({"emitter", "Project the pattern of dots; turn it off to see a chessboard in infrared", kStopped},
                     &RealSenseSettings::emitter);
  properties.string({"preset", "A JSON file of settings, as the RealSense Viewer saves them", kStopped},
                    &RealSenseSettings::preset);
  return camera_type(std::move(type));
}

std::vector<FoundDevice> find_realsenses() {
  std::vector<FoundDevice> found;
  for (const RealSense::Name& name : RealSense::list()) {
    found.push_back({text(name.model, " ", name.serial), kCaps, "serial", name.serial});
  }
  return found;
}

gboolean init_plugin(GstPlugin* plugin) {
  return register_element(plugin, mvdrealsensesrc()) &&
         register_device_provider(plugin,
                                  {"mvdrealsensedeviceprovider", "RealSense", "mvdrealsensesrc", find_realsenses});
}

}  // namespace
}  // namespace mvd::gst

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, mvdrealsense, "RealSense depth cameras", mvd::gst::init_plugin,
                  MVD_VERSION, "LGPL", PACKAGE, MVD_PACKAGE_ORIGIN)
