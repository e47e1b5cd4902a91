// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/backends/kinect.h"

#include <libfreenect.h>

#include <cmath>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

#include "common/backends/device_clock.h"
#include "common/base/advice.h"
#include "common/geometry/rig.h"

namespace mvd {
namespace {

using Context = std::unique_ptr<freenect_context, decltype(&freenect_shutdown)>;

// Null on a machine with no USB.
Context open_context() {
  freenect_context* context = nullptr;
  if (freenect_init(&context, nullptr) < 0) return {nullptr, freenect_shutdown};
  freenect_select_subdevices(context, FREENECT_DEVICE_CAMERA);
  return {context, freenect_shutdown};
}

// By enumeration, because fakenect aborts when it is asked for a mode that it lacks.
std::optional<freenect_frame_mode> depth_mode(freenect_depth_format format) {
  for (int index = 0; index < freenect_get_depth_mode_count(); ++index) {
    const freenect_frame_mode mode = freenect_get_depth_mode(index);
    if (mode.depth_format == format && mode.resolution == FREENECT_RESOLUTION_MEDIUM) return mode;
  }
  return std::nullopt;
}

std::optional<freenect_frame_mode> infrared_mode() {
  for (int index = 0; index < freenect_get_video_mode_count(); ++index) {
    const freenect_frame_mode mode = freenect_get_video_mode(index);
    if (mode.video_format == FREENECT_VIDEO_IR_10BIT && mode.resolution == FREENECT_RESOLUTION_MEDIUM) return mode;
  }
  return std::nullopt;
}

// The design figures, from which a single device differs by about one per cent.
ViewGeometry nominal_geometry(const KinectSettings& settings) {
  constexpr double kDepthFocal = 575.8;
  constexpr double kDepthCameraLeftMetres = 0.025;
  const Intrinsics colour = default_intrinsics(Kinect::kSize);
  Intrinsics infrared = colour;
  infrared.fx = infrared.fy = kDepthFocal;
  ViewGeometry geometry = {
      DepthFormat::of(settings.depth == KinectDepth::Raw ? DepthKind::KinectRaw : DepthKind::Metric), {colour}};
  if (settings.depth != KinectDepth::Registered) {
    geometry.texture_camera.pose = Pose{};
    geometry.depth_camera = {infrared, Pose{.centre = {-kDepthCameraLeftMetres, 0, 0}}};
  }
  return geometry;
}

std::vector<uint16_t> millimetres_by_reading() {
  const DepthFormat raw = DepthFormat::of(DepthKind::KinectRaw);
  std::vector<uint16_t> table(kKinectNoReading + 1);
  for (int reading = 0; reading < kKinectNoReading; ++reading) {
    const double millimetres = 1000 / raw.inverse_distance(reading, 16, 1);
    if (millimetres <= FREENECT_DEPTH_MM_MAX_VALUE) table[reading] = static_cast<uint16_t>(std::lround(millimetres));
  }
  return table;
}

}  // namespace

class Kinect::Device {
 public:
  explicit Device(const KinectSettings& settings) : settings_(settings), context_(open_context()) {
    const int devices = context_ ? freenect_num_devices(context_.get()) : 0;
    require(devices > 0, Fault::Resource,
            "No Kinect was found. Plug in its USB cable and its power supply. This is for the Kinect 360 and "
            "the first Kinect for Windows, not the Kinect v2 or the Azure Kinect.");
    require(settings.device < devices, Fault::Resource, "There is no Kinect ", settings.device,
            ": the Kinects are numbered 0 to ", devices - 1, ".");
    require(freenect_open_device(context_.get(), &device_, settings.device) >= 0, Fault::Resource, "Kinect ",
            settings.device,
            " was found but cannot be opened. For permission, join the group plugdev and plug it in again. If it is "
            "busy, close the program that uses it, or run: modprobe -r gspca_kinect");
    freenect_set_user(device_, this);
    choose_modes();
  }

  // Shutting the context down closes the device.
  ~Device() {
    if (!thread_.joinable()) return;
    thread_.request_stop();
    thread_.join();
    freenect_stop_depth(device_);
    if (has_video()) freenect_stop_video(device_);
  }
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;

  void start() {
    freenect_set_depth_callback(device_, [](freenect_device* device, void* samples, uint32_t ticks) {
      static_cast<Device*>(freenect_get_user(device))->take_depth(static_cast<const uint16_t*>(samples), ticks);
    });
    freenect_set_video_callback(device_, [](freenect_device* device, void* pixels, uint32_t ticks) {
      static_cast<Device*>(freenect_get_user(device))->take_video(pixels, ticks);
    });
    require(freenect_start_depth(device_) >= 0 && (!has_video() || freenect_start_video(device_) >= 0), Fault::Resource,
            "The Kinect's cameras do not start. It may have too little USB bandwidth: give it a USB controller of its "
            "own, not a shared hub.");
    thread_ = std::jthread([this](const std::stop_token& stop) { serve(stop); });
  }

  std::optional<Capture> next(std::chrono::milliseconds timeout) {
    std::unique_lock lock(mutex_);
    if (!changed_.wait_for(lock, timeout, [this] { return lost_ || !ready_.empty(); })) return std::nullopt;
    require(!ready_.empty(), Fault::Resource, "Kinect ", settings_.device,
            " has stopped sending frames. If it was unplugged or lost power, plug it in.");
    Capture capture = std::move(ready_.front());
    ready_.pop_front();
    return capture;
  }

 private:
  bool has_video() const { return settings_.texture || settings_.infrared; }

  void choose_modes() {
    constexpr std::array kFormats = {FREENECT_DEPTH_MM, FREENECT_DEPTH_REGISTERED, FREENECT_DEPTH_11BIT};
    auto mode = depth_mode(kFormats.at(static_cast<size_t>(settings_.depth)));
    if (!mode && settings_.depth == KinectDepth::Metric) {
      mode = depth_mode(FREENECT_DEPTH_11BIT);
      to_millimetres_ = millimetres_by_reading();
    }
    require(mode && freenect_set_depth_mode(device_, *mode) >= 0, {Fault::Resource, Advice::UseMetricKinectDepth},
            "This Kinect, or recording, cannot give that kind of depth.");
    if (settings_.infrared) {
      require(settings_.depth != KinectDepth::Registered, Fault::Settings,
              "Registered depth is seen from the colour camera, and the infrared is not. Ask for metric depth.");
      const auto infrared = infrared_mode();
      require(infrared && freenect_set_video_mode(device_, *infrared) >= 0, Fault::Resource,
              "This Kinect, or recording, has no infrared.");
      return;
    }
    require(
        freenect_set_video_mode(device_, freenect_find_video_mode(FREENECT_RESOLUTION_MEDIUM, FREENECT_VIDEO_RGB)) >= 0,
        Fault::Resource, "The Kinect refuses 640x480 colour. Plug it in again.");
  }

  // USB packets are lost unless they are collected all the time, however slow the pipeline is.
  void serve(const std::stop_token& stop) {
    constexpr int kPollMicroseconds = 100'000;
    // libusb's code for a signal that interrupted the wait.
    constexpr int kInterrupted = -10;
    for (int result = 0; !stop.stop_requested() && (result >= 0 || result == kInterrupted);) {
      timeval timeout = {0, kPollMicroseconds};
      result = freenect_process_events_timeout(context_.get(), &timeout);
    }
    const std::lock_guard lock(mutex_);
    lost_ = true;
    changed_.notify_all();
  }

  void take_depth(const uint16_t* samples, uint32_t ticks) {
    const Plane<uint16_t> map = clone(PlaneView(samples, kSize, kSize.width));
    if (!to_millimetres_.empty()) {
      std::transform(samples, samples + kSize.area(), map.row(0),
                     [this](uint16_t reading) { return to_millimetres_[std::min(reading, kKinectNoReading)]; });
    }
    forming_.depth = {map, 16};
    forming_.time = clock_.time_of(ticks, std::chrono::steady_clock::now());
    depth_ticks_ = ticks;
    hand_over_pair();
  }

  // The infrared picture has 8 more rows at its bottom.
  void take_video(const void* pixels, uint32_t ticks) {
    if (settings_.infrared) {
      forming_.infrared = {clone(PlaneView(static_cast<const uint16_t*>(pixels), kSize, kSize.width)), 16};
    } else {
      const auto* bytes = static_cast<const uint8_t*>(pixels);
      forming_.colour.assign(bytes, bytes + 3 * kSize.area());
    }
    video_ticks_ = ticks;
    hand_over_pair();
  }

  // The two cameras run freely at one rate, so each frame has one partner within half a period.
  void hand_over_pair() {
    constexpr std::chrono::microseconds kFarthestPartner(17'500);
    const bool paired = (!forming_.colour.empty() || !forming_.infrared.empty()) &&
                        abs(DeviceClock::between(depth_ticks_, video_ticks_)) <= kFarthestPartner;
    if (forming_.depth.empty() || (has_video() && !paired)) return;
    if (paired)
      forming_.video_delay = duration_cast<std::chrono::nanoseconds>(DeviceClock::between(depth_ticks_, video_ticks_));
    forming_.geometry = nominal_geometry(settings_);
    const std::lock_guard lock(mutex_);
    if (ready_.size() == kMostWaiting) ready_.pop_front();
    ready_.push_back(std::exchange(forming_, {}));
    changed_.notify_all();
  }

  const KinectSettings settings_;
  Context context_;
  freenect_device* device_ = nullptr;
  std::vector<uint16_t> to_millimetres_;

  // The capturing thread's own.
  Capture forming_;
  uint32_t depth_ticks_ = 0;
  uint32_t video_ticks_ = 0;
  DeviceClock clock_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Capture> ready_;
  bool lost_ = false;
  std::jthread thread_;
};

int Kinect::count() {
  const Context context = open_context();
  return context ? std::max(0, freenect_num_devices(context.get())) : 0;
}

Kinect::Kinect(const KinectSettings& settings) : device_(std::make_unique<Device>(settings)) {}

Kinect::~Kinect() = default;

void Kinect::start() {
  device_->start();
}

std::optional<Capture> Kinect::next(std::chrono::milliseconds timeout) {
  return device_->next(timeout);
}

}  // namespace mvd
