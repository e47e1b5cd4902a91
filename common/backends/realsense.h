// SPDX-License-Identifier: LGPL-2.1-or-later
// A RealSense, or a recording of one, through librealsense.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/base/bytes.h"
#include "common/base/frame.h"
#include "common/base/note.h"

namespace mvd {

struct RealSenseSettings {
  std::string serial;
  std::string location;
  bool emitter = true;
  std::string preset;
};

class RealSense {
 public:
  struct Name {
    std::string model;
    std::string serial;
  };
  struct Mode {
    Role role;
    Size size;
    int rate;
    /// As GStreamer names it.
    const char* format;
    int pixel_bytes;
    /// Its place in modes().
    size_t index;
  };
  struct Picture {
    Role role;
    /// Rows with nothing between them.
    Bytes bytes;
    /// The device's, in nanoseconds since 1970.
    int64_t time;
    std::chrono::steady_clock::time_point arrival;
    /// Of depth: stored units per metre, or 0 if that is not known.
    double scale;
  };

  static std::vector<Name> list();

  /// All methods throw Fault::Resource, saying what to do, if the device fails or is lost.
  explicit RealSense(const RealSenseSettings& settings);
  ~RealSense();

  const Name& name() const;
  /// Depth, colour, and the infrared of the camera that the depth is seen from.
  const std::vector<Mode>& modes() const;
  /// Takes one mode for each role, and gives their cameras.
  ViewGeometry start(const std::vector<Mode>& modes, NoteLog& notes);
  /// Nothing if no picture comes in that time. A recording loses none, however slowly they are taken.
  std::optional<Picture> next(std::chrono::milliseconds timeout);
  /// Of a recording.
  bool has_ended() const;

 private:
  class Device;
  std::unique_ptr<Device> device_;
};

}  // namespace mvd
