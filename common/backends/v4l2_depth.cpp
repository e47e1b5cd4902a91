// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/backends/v4l2_depth.h"

#include <fcntl.h>
#include <linux/videodev2.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <numeric>
#include <system_error>

namespace mvd {
namespace {

constexpr v4l2_buf_type kCapture = V4L2_BUF_TYPE_VIDEO_CAPTURE;

Fraction rate_of(v4l2_fract interval) {
  if (interval.numerator == 0 || interval.denominator == 0) return {0, 1};
  const uint32_t common = std::gcd(interval.numerator, interval.denominator);
  return {static_cast<int>(interval.denominator / common), static_cast<int>(interval.numerator / common)};
}

Size size_from(uint32_t width, uint32_t height) {
  return {static_cast<int>(width), static_cast<int>(height)};
}

std::string advice_for(int error) {
  const std::string cause = std::generic_category().message(error);
  switch (error) {
    case EACCES:
    case EPERM:
      return cause + ". Join the group video.";
    case EBUSY:
      return cause + ". Close the program that uses it.";
    case ENOSPC:
      return "there is too little USB bandwidth. Give it a USB controller of its own, or ask for smaller pictures.";
    case ENOENT:
    case ENODEV:
    case ENXIO:
    case EIO:
      return cause + ". If it was unplugged, plug it in.";
    default:
      return cause + ".";
  }
}

}  // namespace

class V4l2Depth::Descriptor {
 public:
  explicit Descriptor(const std::string& path) : number(::open(path.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC)) {}
  // Closing it stops the stream and frees the buffers.
  ~Descriptor() {
    if (number >= 0) ::close(number);
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  /// False, with errno set, if it fails.
  bool ask(unsigned long request, void* argument) const {
    int result = 0;
    do {
      result = ioctl(number, request, argument);
    } while (result < 0 && errno == EINTR);
    return result >= 0;
  }

  bool offers(uint32_t pixel_format) const {
    for (v4l2_fmtdesc format = {.type = kCapture}; ask(VIDIOC_ENUM_FMT, &format); ++format.index) {
      if (format.pixelformat == pixel_format) return true;
    }
    return false;
  }

  const int number;
};

std::string V4l2Depth::find() {
  constexpr int kMostDevices = 256;
  for (int index = 0; index < kMostDevices; ++index) {
    const std::string path = text("/dev/video", index);
    const Descriptor device(path);
    if (device.number >= 0 && device.offers(V4L2_PIX_FMT_Z16)) return path;
  }
  fail(Fault::Resource,
       "No video device that can be opened offers Z16 depth. Plug the camera in, and join the group video. A device "
       "that "
       "offers Y16 must be named.");
}

V4l2Depth::V4l2Depth(std::string path) : path_(std::move(path)), descriptor_(std::make_unique<Descriptor>(path_)) {
  if (descriptor_->number < 0) fail(Fault::Resource, path_, " cannot be opened: ", advice_for(errno));
  v4l2_capability all = {};
  call(VIDIOC_QUERYCAP, &all, "answer as a video device");
  const uint32_t own = all.capabilities & V4L2_CAP_DEVICE_CAPS ? all.device_caps : all.capabilities;
  require((own & V4L2_CAP_VIDEO_CAPTURE) && (own & V4L2_CAP_STREAMING), Fault::Resource, path_,
          " does not stream single-planar video. A camera has several devices: try its others.");
  pixel_format_ = descriptor_->offers(V4L2_PIX_FMT_Z16) ? V4L2_PIX_FMT_Z16 : V4L2_PIX_FMT_Y16;
  require(descriptor_->offers(pixel_format_), Fault::Resource, path_,
          " offers neither Z16 nor Y16, so it has no depth. A camera has several devices: try its others.");
}

V4l2Depth::~V4l2Depth() = default;

void V4l2Depth::call(unsigned long request, void* argument, const char* purpose) const {
  if (!descriptor_->ask(request, argument))
    fail(Fault::Resource, path_, " does not ", purpose, ": ", advice_for(errno));
}

void V4l2Depth::add_rates(Size size, Fraction current, std::vector<Mode>& modes) const {
  const size_t first = modes.size();
  v4l2_frmivalenum interval = {.pixel_format = pixel_format_,
                               .width = static_cast<uint32_t>(size.width),
                               .height = static_cast<uint32_t>(size.height)};
  for (; descriptor_->ask(VIDIOC_ENUM_FRAMEINTERVALS, &interval); ++interval.index) {
    if (interval.type != V4L2_FRMIVAL_TYPE_DISCRETE) break;
    const Fraction rate = rate_of(interval.discrete);
    modes.insert(rate == current ? modes.begin() + static_cast<ptrdiff_t>(first) : modes.end(), {size, rate});
  }
  if (modes.size() == first) modes.push_back({size, current});
}

// Where a driver gives a range of sizes or rates, it is left as it is set.
std::vector<V4l2Depth::Mode> V4l2Depth::modes() const {
  v4l2_format format = {.type = kCapture};
  call(VIDIOC_G_FMT, &format, "tell its format");
  const Size current = size_from(format.fmt.pix.width, format.fmt.pix.height);
  v4l2_streamparm timing = {.type = kCapture};
  const Fraction rate =
      descriptor_->ask(VIDIOC_G_PARM, &timing) ? rate_of(timing.parm.capture.timeperframe) : Fraction{0, 1};
  std::vector<Mode> modes;
  for (v4l2_frmsizeenum size = {.pixel_format = pixel_format_};
       descriptor_->ask(VIDIOC_ENUM_FRAMESIZES, &size) && size.type == V4L2_FRMSIZE_TYPE_DISCRETE; ++size.index) {
    add_rates(size_from(size.discrete.width, size.discrete.height), rate, modes);
  }
  if (modes.empty()) add_rates(current, rate, modes);
  std::stable_partition(modes.begin(), modes.end(), [current](const Mode& mode) { return mode.size == current; });
  return modes;
}

// A driver does not refuse a format that it lacks: it sets the nearest.
void V4l2Depth::start(const Mode& mode) {
  constexpr double kRateTolerance = 0.01;
  v4l2_format format = {.type = kCapture};
  v4l2_pix_format& picture = format.fmt.pix;
  picture = {static_cast<uint32_t>(mode.size.width), static_cast<uint32_t>(mode.size.height), pixel_format_,
             V4L2_FIELD_NONE};
  call(VIDIOC_S_FMT, &format, "take its format");
  size_ = size_from(picture.width, picture.height);
  require(size_ == mode.size && picture.pixelformat == pixel_format_, Fault::Resource, path_,
          " does not give depth of ", mode.size.width, "x", mode.size.height, ". Ask for another size.");
  row_bytes_ = std::max<size_t>(picture.bytesperline, sizeof(uint16_t) * size_.width);
  v4l2_streamparm timing = {.type = kCapture};
  v4l2_fract& interval = timing.parm.capture.timeperframe;
  if (mode.rate.numerator > 0 && descriptor_->ask(VIDIOC_G_PARM, &timing) &&
      (timing.parm.capture.capability & V4L2_CAP_TIMEPERFRAME)) {
    interval = {static_cast<uint32_t>(mode.rate.denominator), static_cast<uint32_t>(mode.rate.numerator)};
    call(VIDIOC_S_PARM, &timing, "take its frame rate");
    const double ratio = 1.0 * interval.numerator * mode.rate.numerator / interval.denominator / mode.rate.denominator;
    require(std::abs(ratio - 1) < kRateTolerance, Fault::Resource, path_,
            " does not give that frame rate. Ask for another.");
  }
  map_buffers();
  v4l2_buf_type type = kCapture;
  call(VIDIOC_STREAMON, &type, "start");
}

void V4l2Depth::map_buffers() {
  constexpr uint32_t kBuffers = 4;
  v4l2_requestbuffers wanted = {kBuffers, kCapture, V4L2_MEMORY_MMAP};
  call(VIDIOC_REQBUFS, &wanted, "give buffers");
  for (uint32_t index = 0; index < wanted.count; ++index) {
    v4l2_buffer buffer = {.index = index, .type = kCapture, .memory = V4L2_MEMORY_MMAP};
    call(VIDIOC_QUERYBUF, &buffer, "give buffers");
    const size_t length = buffer.length;
    require(length >= row_bytes_ * size_.height, Fault::Resource, path_, " gives buffers too small for its format.");
    void* bytes = mmap(nullptr, length, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor_->number, buffer.m.offset);
    if (bytes == MAP_FAILED) fail(Fault::Resource, path_, " does not share its buffers: ", advice_for(errno));
    buffers_.emplace_back(bytes, [length](void* mapped) { munmap(mapped, length); });
    call(VIDIOC_QBUF, &buffer, "take its buffers");
  }
}

// The map is copied, so that the driver has its buffer back at once, however long a frame is kept.
std::optional<V4l2Depth::Map> V4l2Depth::next(std::chrono::milliseconds timeout) {
  pollfd ready = {descriptor_->number, POLLIN, 0};
  if (poll(&ready, 1, static_cast<int>(timeout.count())) <= 0) return std::nullopt;
  v4l2_buffer buffer = {.type = kCapture, .memory = V4L2_MEMORY_MMAP};
  if (!descriptor_->ask(VIDIOC_DQBUF, &buffer)) {
    if (errno == EAGAIN && !(ready.revents & (POLLERR | POLLHUP))) return std::nullopt;
    fail(Fault::Resource, path_, " has stopped sending frames: ", advice_for(errno == EAGAIN ? EIO : errno));
  }
  std::optional<Map> map;
  const size_t width_bytes = sizeof(uint16_t) * size_.width;
  if (!(buffer.flags & V4L2_BUF_FLAG_ERROR) && buffer.bytesused >= row_bytes_ * (size_.height - 1) + width_bytes) {
    const auto samples = Plane<uint16_t>::uninitialised(size_);
    const auto* bytes = static_cast<const uint8_t*>(buffers_.at(buffer.index).get());
    for (int y = 0; y < size_.height; ++y) {
      uint16_t* row = samples.row(y);
      std::memcpy(row, bytes + y * row_bytes_, width_bytes);
      if constexpr (std::endian::native == std::endian::big) {
        std::transform(row, row + size_.width, row, [](uint16_t sample) { return std::rotl(sample, 8); });
      }
    }
    // The steady clock is CLOCK_MONOTONIC. Some cameras' own clocks drift from it, whatever their drivers claim.
    const auto now = std::chrono::steady_clock::now();
    const std::chrono::steady_clock::time_point stated(std::chrono::seconds(buffer.timestamp.tv_sec) +
                                                       std::chrono::microseconds(buffer.timestamp.tv_usec));
    const bool is_monotonic = (buffer.flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) == V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
    map = {{samples, 16}, is_monotonic && stated <= now && now - stated < std::chrono::seconds(10) ? stated : now};
  } else {
    ++spoiled_frames_;
  }
  call(VIDIOC_QBUF, &buffer, "take its buffers");
  return map;
}

}  // namespace mvd
