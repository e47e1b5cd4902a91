// SPDX-License-Identifier: LGPL-2.1-or-later
// Through the SDK's C interface alone, since the SDK may have another C++ runtime than ours.
#include "common/backends/realsense.h"

#include <librealsense2/h/rs_context.h>
#include <librealsense2/h/rs_record_playback.h>
#include <librealsense2/rs.h>

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <deque>
#include <fstream>
#include <map>
#include <mutex>

namespace mvd {
namespace {

template <class T>
using Handle = std::unique_ptr<T, void (*)(T*)>;

template <class Function, class... Arguments>
auto sdk(Function function, Arguments... arguments) {
  rs2_error* error = nullptr;
  const auto check = [&error] {
    const Handle<rs2_error> owned(error, rs2_free_error);
    if (error) fail(Fault::Resource, "The RealSense SDK says: ", rs2_get_error_message(error), ".");
  };
  if constexpr (std::is_void_v<decltype(function(arguments..., &error))>) {
    function(arguments..., &error);
    check();
  } else {
    const auto result = function(arguments..., &error);
    check();
    return result;
  }
}

// Nothing where the SDK refuses.
template <class Action>
auto if_possible(Action action) -> std::optional<decltype(action())> {
  try {
    return action();
  } catch (const Error&) {
    return std::nullopt;
  }
}

struct SdkFormat {
  rs2_stream stream;
  rs2_format format;
  Role role;
  const char* name;
  int pixel_bytes;
};

// The best first. A camera's Y16 infrared is not rectified, so it is not seen as the depth is.
constexpr SdkFormat kSdkFormats[] = {{RS2_STREAM_DEPTH, RS2_FORMAT_Z16, Role::Depth, "GRAY16_LE", 2},
                                     {RS2_STREAM_INFRARED, RS2_FORMAT_Y8, Role::Infrared, "GRAY8", 1},
                                     {RS2_STREAM_COLOR, RS2_FORMAT_RGB8, Role::Texture, "RGB", 3},
                                     {RS2_STREAM_COLOR, RS2_FORMAT_BGR8, Role::Texture, "BGR", 3},
                                     {RS2_STREAM_COLOR, RS2_FORMAT_RGBA8, Role::Texture, "RGBA", 4},
                                     {RS2_STREAM_COLOR, RS2_FORMAT_BGRA8, Role::Texture, "BGRA", 4},
                                     {RS2_STREAM_COLOR, RS2_FORMAT_YUYV, Role::Texture, "YUY2", 2},
                                     {RS2_STREAM_COLOR, RS2_FORMAT_UYVY, Role::Texture, "UYVY", 2}};

Handle<rs2_context> new_context() {
  return {sdk(rs2_create_context, RS2_API_VERSION), rs2_delete_context};
}

Handle<rs2_device_list> devices_of(const rs2_context* context) {
  return {sdk(rs2_query_devices, context), rs2_delete_device_list};
}

RealSense::Name name_of(const rs2_device* device) {
  const auto info = [device](rs2_camera_info kind) {
    return sdk(rs2_supports_device_info, device, kind) ? sdk(rs2_get_device_info, device, kind) : "";
  };
  return {info(RS2_CAMERA_INFO_NAME), info(RS2_CAMERA_INFO_SERIAL_NUMBER)};
}

// The SDK's unit is a float, which holds 0.001 only nearly.
double scale_of(float metres) {
  constexpr double kFloatError = 2e-7;
  const double scale = metres > 0 ? 1 / double{metres} : 0;
  return std::abs(std::round(scale) - scale) < kFloatError * scale ? std::round(scale) : scale;
}

// The cameras count microseconds, and a double holds today's date only to a quarter of one.
int64_t nanoseconds_of(double milliseconds) {
  return std::llround(milliseconds * 1000) * 1000;
}

// The SDK projects with all three of its Brown-Conrady models as OpenCV does, but for the order of two small terms.
std::optional<Intrinsics> lens_of(const rs2_stream_profile* profile, NoteLog& notes) {
  rs2_intrinsics given = {};
  if_possible([&] { return sdk(rs2_get_video_stream_intrinsics, profile, &given), true; });
  if (!(given.fx > 0 && given.fy > 0)) {
    notes.add({"calibration-assumed"_note, "The device does not tell one of its lenses.", "Give {calibration}."});
    return std::nullopt;
  }
  Intrinsics lens = {given.fx, given.fy, given.ppx, given.ppy, 0, {}, {given.width, given.height}};
  if (given.model == RS2_DISTORTION_FTHETA) {
    notes.add({"calibration-assumed"_note, "A lens has the F-theta model, whose distortion is left out.",
               "Give {calibration}."});
  } else if (given.model != RS2_DISTORTION_NONE) {
    const bool is_fisheye = given.model == RS2_DISTORTION_KANNALA_BRANDT4;
    std::copy_n(given.coeffs, is_fisheye ? 4 : 5, lens.distortion.begin());
    if (is_fisheye) lens.model = LensModel::Fisheye;
  }
  return lens;
}

}  // namespace

class RealSense::Device {
 public:
  explicit Device(const RealSenseSettings& settings) : is_recording_(!settings.location.empty()) {
    if (is_recording_) {
      require(std::ifstream(settings.location).good(), Fault::Resource, settings.location, " cannot be read.");
      device_.reset(sdk(rs2_context_add_device, context_.get(), settings.location.c_str()));
      sdk(rs2_playback_device_set_real_time, device_.get(), 0);
    } else {
      find(settings.serial);
    }
    name = name_of(device_.get());
    const Handle<rs2_sensor_list> sensors(sdk(rs2_query_sensors, device_.get()), rs2_delete_sensor_list);
    for (int index = 0; index < sdk(rs2_get_sensors_count, sensors.get()); ++index) {
      sensors_.push_back({{sdk(rs2_create_sensor, sensors.get(), index), rs2_delete_sensor}});
      sensors_.back().profiles.reset(sdk(rs2_get_stream_profiles, sensors_.back().handle.get()));
    }
    for (const SdkFormat& format : kSdkFormats) {
      for (Sensor& sensor : sensors_) add_modes(sensor, format);
    }
    if (!is_recording_) set_up(settings);
  }

  // A sensor that has gone refuses to stop, which is no matter.
  ~Device() {
    {
      const std::lock_guard lock(mutex_);
      is_stopping_ = true;
      changed_.notify_all();
    }
    for (const Sensor& sensor : sensors_) {
      if (sensor.is_open) if_possible([&] { return sdk(rs2_stop, sensor.handle.get()), true; });
    }
    for (const Sensor& sensor : sensors_) {
      if (sensor.is_open) if_possible([&] { return sdk(rs2_close, sensor.handle.get()), true; });
    }
  }
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;

  ViewGeometry start(const std::vector<Mode>& wanted, NoteLog& notes) {
    for (const Mode& mode : wanted) running_.emplace(mode.role, mode);
    rs2_sensor* depth = sources_[running_.at(Role::Depth).index].sensor;
    sensor_scale_ = scale_of(if_possible([&] { return sdk(rs2_get_depth_scale, depth); }).value_or(0));
    for (Sensor& sensor : sensors_) {
      std::vector<const rs2_stream_profile*> profiles;
      for (const Mode& mode : wanted) {
        if (sources_[mode.index].sensor == sensor.handle.get()) profiles.push_back(sources_[mode.index].profile);
      }
      if (profiles.empty()) continue;
      sdk(rs2_open_multiple, sensor.handle.get(), profiles.data(), static_cast<int>(profiles.size()));
      sensor.is_open = true;
    }
    // A recording plays from when its first sensor starts, and the others would miss pictures.
    if (is_recording_) sdk(rs2_playback_device_pause, device_.get());
    const rs2_frame_callback_ptr on_frame = [](rs2_frame* frame, void* self) {
      static_cast<Device*>(self)->take(frame);
    };
    for (const Sensor& sensor : sensors_) {
      if (sensor.is_open) sdk(rs2_start, sensor.handle.get(), on_frame, this);
    }
    if (is_recording_) sdk(rs2_playback_device_resume, device_.get());
    return geometry(notes);
  }

  std::optional<Picture> next(std::chrono::milliseconds timeout) {
    // Asked first, so that what came before the end is not missed.
    const bool was_stopped =
        is_recording_ && sdk(rs2_playback_device_get_current_status, device_.get()) == RS2_PLAYBACK_STATUS_STOPPED;
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, timeout, [this] { return !ready_.empty() || failure_; });
    if (!ready_.empty()) {
      Picture picture = std::move(ready_.front());
      ready_.pop_front();
      changed_.notify_all();
      return picture;
    }
    if (failure_) std::rethrow_exception(failure_);
    lock.unlock();
    has_ended = was_stopped;
    require(is_recording_ || sdk(rs2_device_list_contains, devices_of(context_.get()).get(), device_.get()),
            Fault::Resource, "RealSense ", name.serial,
            " has stopped sending frames. If it was unplugged, plug it in.");
    return std::nullopt;
  }

  Name name;
  std::vector<Mode> modes;
  bool has_ended = false;

 private:
  struct Sensor {
    Handle<rs2_sensor> handle;
    Handle<rs2_stream_profile_list> profiles = {nullptr, rs2_delete_stream_profiles_list};
    bool is_open = false;
  };
  struct Source {
    rs2_sensor* sensor;
    const rs2_stream_profile* profile;
  };

  void find(const std::string& serial) {
    const Handle<rs2_device_list> devices = devices_of(context_.get());
    std::string others;
    for (int index = 0; index < sdk(rs2_get_device_count, devices.get()); ++index) {
      // Another program may hold a camera that is not the wanted one.
      device_.reset(if_possible([&] { return sdk(rs2_create_device, devices.get(), index); }).value_or(nullptr));
      const std::string found = device_ ? name_of(device_.get()).serial : "one that cannot be opened";
      if (device_ && (serial.empty() || found == serial)) return;
      others += text(others.empty() ? "" : ", ", found);
    }
    fail(Fault::Resource, "No RealSense ", serial, serial.empty() ? "" : " ", "was found",
         others.empty() ? "" : ", only ", others,
         ". Plug it into a USB 3 port, and install the SDK's udev rules for permission.");
  }

  void add_modes(Sensor& sensor, const SdkFormat& wanted) {
    // The second infrared camera is the right one of the pair.
    constexpr int kLeftInfrared = 1;
    for (int index = 0; index < sdk(rs2_get_stream_profiles_count, sensor.profiles.get()); ++index) {
      const rs2_stream_profile* profile = sdk(rs2_get_stream_profile, sensor.profiles.get(), index);
      rs2_stream stream{};
      rs2_format format{};
      int number = 0;
      int id = 0;
      Mode mode = {wanted.role, {}, 0, wanted.name, wanted.pixel_bytes, modes.size()};
      sdk(rs2_get_stream_profile_data, profile, &stream, &format, &number, &id, &mode.rate);
      if (stream != wanted.stream || format != wanted.format || number > kLeftInfrared) continue;
      sdk(rs2_get_video_stream_resolution, profile, &mode.size.width, &mode.size.height);
      modes.push_back(mode);
      sources_.push_back({sensor.handle.get(), profile});
    }
  }

  void set_up(const RealSenseSettings& settings) {
    if (!settings.preset.empty()) {
      std::string json;
      require(std::getline(std::ifstream(settings.preset), json, '\0').operator bool(), Fault::Settings, "The preset ",
              settings.preset, " cannot be read.");
      sdk(rs2_load_json, device_.get(), json.data(), static_cast<unsigned>(json.size()));
      // The preset has its own say about the emitter.
      if (settings.emitter) return;
    }
    bool is_set = false;
    for (const Sensor& sensor : sensors_) {
      const auto* options = reinterpret_cast<const rs2_options*>(sensor.handle.get());
      if (!sdk(rs2_supports_option, options, RS2_OPTION_EMITTER_ENABLED) ||
          sdk(rs2_is_option_read_only, options, RS2_OPTION_EMITTER_ENABLED)) {
        continue;
      }
      sdk(rs2_set_option, options, RS2_OPTION_EMITTER_ENABLED, settings.emitter ? 1.0F : 0.0F);
      is_set = true;
    }
    require(is_set || settings.emitter, Fault::Settings, "This RealSense cannot turn its emitter off.");
  }

  // The world is the colour camera's frame.
  ViewGeometry geometry(NoteLog& notes) const {
    const rs2_stream_profile* depth = sources_[running_.at(Role::Depth).index].profile;
    if (!running_.contains(Role::Texture)) return {{}, {lens_of(depth, notes)}};
    const rs2_stream_profile* colour = sources_[running_.at(Role::Texture).index].profile;
    ViewGeometry geometry = {{}, {lens_of(colour, notes)}, {lens_of(depth, notes)}};
    rs2_extrinsics to_colour = {};
    if (!if_possible([&] { return sdk(rs2_get_extrinsics, depth, colour, &to_colour), true; })) {
      notes.add({"depth-camera-unplaced"_note, "The device does not tell how its cameras stand to each other.",
                 "Give {calibration}."});
      return geometry;
    }
    // The SDK's matrix is column by column, so read row by row it is the inverse.
    Pose pose;
    std::ranges::copy(to_colour.rotation, pose.rotation.begin());
    std::ranges::copy(to_colour.translation, pose.centre.begin());
    geometry.texture_camera.pose = Pose{};
    geometry.depth_camera.pose = pose;
    return geometry;
  }

  // The SDK has few frames to lend, so each is copied. Nothing may be thrown back into it.
  void take(rs2_frame* frame) {
    constexpr size_t kMostWaiting = 12;
    const Handle<rs2_frame> owned(frame, rs2_release_frame);
    try {
      std::optional<Picture> picture = copy_of(frame);
      if (!picture) return;
      std::unique_lock lock(mutex_);
      if (sdk(rs2_get_frame_timestamp_domain, frame) == RS2_TIMESTAMP_DOMAIN_HARDWARE_CLOCK) {
        if (!clock_origin_) clock_origin_ = arrival_of(frame).value_or(picture->time) - picture->time;
        picture->time += *clock_origin_;
      }
      changed_.wait(lock, [this] { return !is_recording_ || is_stopping_ || ready_.size() < kMostWaiting; });
      if (ready_.size() >= kMostWaiting) ready_.pop_front();
      ready_.push_back(std::move(*picture));
    } catch (...) {
      const std::lock_guard lock(mutex_);
      failure_ = std::current_exception();
    }
    changed_.notify_all();
  }

  // A camera's own clock starts when it is plugged in, so the host's time of the first picture anchors it.
  std::optional<int64_t> arrival_of(const rs2_frame* frame) const {
    if (!is_recording_) return std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
    if (!sdk(rs2_supports_frame_metadata, frame, RS2_FRAME_METADATA_TIME_OF_ARRIVAL)) return std::nullopt;
    return nanoseconds_of(static_cast<double>(sdk(rs2_get_frame_metadata, frame, RS2_FRAME_METADATA_TIME_OF_ARRIVAL)));
  }

  std::optional<Picture> copy_of(rs2_frame* frame) const {
    rs2_stream stream{};
    rs2_format format{};
    int unused = 0;
    sdk(rs2_get_stream_profile_data, sdk(rs2_get_frame_stream_profile, frame), &stream, &format, &unused, &unused,
        &unused);
    const auto* kind = std::ranges::find(kSdkFormats, stream, &SdkFormat::stream);
    if (kind == std::end(kSdkFormats) || !running_.contains(kind->role)) return std::nullopt;
    const Mode& mode = running_.at(kind->role);
    const int row_bytes = mode.size.width * mode.pixel_bytes;
    const int64_t stride = sdk(rs2_get_frame_stride_in_bytes, frame);
    require(Size{sdk(rs2_get_frame_width, frame), sdk(rs2_get_frame_height, frame)} == mode.size &&
                stride >= row_bytes &&
                sdk(rs2_get_frame_data_size, frame) >= stride * (mode.size.height - 1) + row_bytes,
            Fault::Resource, "A picture from the RealSense has not the size that its stream was opened with.");
    Picture picture = {mode.role,
                       {},
                       nanoseconds_of(sdk(rs2_get_frame_timestamp, frame)),
                       std::chrono::steady_clock::now(),
                       sensor_scale_};
    const auto* row = static_cast<const uint8_t*>(sdk(rs2_get_frame_data, frame));
    picture.bytes.reserve(static_cast<size_t>(row_bytes) * mode.size.height);
    for (int y = 0; y < mode.size.height; ++y, row += stride)
      picture.bytes.insert(picture.bytes.end(), row, row + row_bytes);
    // Older recordings have the unit only as their sensor's option.
    const float unit =
        mode.role == Role::Depth ? if_possible([&] { return sdk(rs2_depth_frame_get_units, frame); }).value_or(0) : 0;
    if (unit > 0) picture.scale = scale_of(unit);
    return picture;
  }

  const bool is_recording_;
  std::map<Role, Mode> running_;
  double sensor_scale_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Picture> ready_;
  std::exception_ptr failure_;
  std::optional<int64_t> clock_origin_;
  bool is_stopping_ = false;

  // Last, so that the SDK's threads end first.
  Handle<rs2_context> context_ = new_context();
  Handle<rs2_device> device_ = {nullptr, rs2_delete_device};
  std::vector<Sensor> sensors_;
  // For each of `modes`.
  std::vector<Source> sources_;
};

std::vector<RealSense::Name> RealSense::list() {
  std::vector<Name> names;
  // A machine with no USB has no context.
  if_possible([&] {
    const Handle<rs2_context> context = new_context();
    const Handle<rs2_device_list> devices = devices_of(context.get());
    for (int index = 0; index < sdk(rs2_get_device_count, devices.get()); ++index) {
      if_possible([&] {
        return names.emplace_back(
            name_of(Handle<rs2_device>(sdk(rs2_create_device, devices.get(), index), rs2_delete_device).get()));
      });
    }
    return true;
  });
  return names;
}

RealSense::RealSense(const RealSenseSettings& settings) : device_(std::make_unique<Device>(settings)) {}

RealSense::~RealSense() = default;

const RealSense::Name& RealSense::name() const {
  return device_->name;
}

const std::vector<RealSense::Mode>& RealSense::modes() const {
  return device_->modes;
}

ViewGeometry RealSense::start(const std::vector<Mode>& modes, NoteLog& notes) {
  return device_->start(modes, notes);
}

std::optional<RealSense::Picture> RealSense::next(std::chrono::milliseconds timeout) {
  return device_->next(timeout);
}

bool RealSense::has_ended() const {
  return device_->has_ended;
}

}  // namespace mvd
