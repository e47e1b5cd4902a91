// SPDX-License-Identifier: LGPL-2.1-or-later
// A Video4Linux device that gives 16-bit depth, as Z16 or Y16.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/base/frame.h"

namespace mvd {

class V4l2Depth {
 public:
  struct Mode {
    Size size;
    /// 0/1 where the driver does not say.
    Fraction rate;
  };
  struct Map {
    DepthMap depth;
    /// The driver's, or else that of its arrival.
    std::chrono::steady_clock::time_point time;
  };

  /// The first device that offers Z16. Y16 may be any grey picture, so such a device must be named.
  static std::string find();

  /// All methods throw Fault::Resource, saying what to do, if the device fails or is lost.
  explicit V4l2Depth(std::string path);
  ~V4l2Depth();
  V4l2Depth(const V4l2Depth&) = delete;
  V4l2Depth& operator=(const V4l2Depth&) = delete;

  /// Those of the size that the device is set to come first.
  std::vector<Mode> modes() const;
  void start(const Mode& mode);
  /// Nothing if no whole map comes in that time.
  std::optional<Map> next(std::chrono::milliseconds timeout);
  /// Frames that the driver marked as faulty, or that were short.
  int spoiled_frames() const { return spoiled_frames_; }

 private:
  class Descriptor;

  void add_rates(Size size, Fraction current, std::vector<Mode>& modes) const;
  void map_buffers();
  void call(unsigned long request, void* argument, const char* purpose) const;

  std::string path_;
  std::unique_ptr<Descriptor> descriptor_;
  uint32_t pixel_format_ = 0;
  Size size_;
  size_t row_bytes_ = 0;
  std::vector<std::shared_ptr<void>> buffers_;
  int spoiled_frames_ = 0;
};

}  // namespace mvd
