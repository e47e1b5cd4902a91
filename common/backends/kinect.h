// SPDX-License-Identifier: LGPL-2.1-or-later
// A first-generation Kinect, through libfreenect.
#pragma once

#include <chrono>
#include <memory>
#include <optional>

#include "common/base/bytes.h"
#include "common/base/frame.h"

namespace mvd {

enum class KinectDepth { Metric, Registered, Raw };

struct KinectSettings {
  int device = 0;
  KinectDepth depth = KinectDepth::Metric;
  bool texture = true;
  /// The device has one video stream, so not with `texture`.
  bool infrared = false;
};

struct Capture {
  /// RGB, three bytes a pixel; empty without texture.
  Bytes colour;
  DepthMap depth;
  ExtraPlane infrared;
  ViewGeometry geometry;
  /// Paced by the device's clock, and never after the frame's arrival.
  std::chrono::steady_clock::time_point time;
  /// How long after the depth the colour or the infrared was taken.
  std::chrono::nanoseconds video_delay{};
};

class Kinect {
 public:
  static constexpr Size kSize = {640, 480};
  static constexpr int kFramesPerSecond = 30;
  /// Frames that are not taken in time give way to newer ones.
  static constexpr size_t kMostWaiting = 4;

  static int count();

  /// Throws Fault::Resource, saying what to do, if the device cannot be opened.
  explicit Kinect(const KinectSettings& settings);
  ~Kinect();

  void start();
  /// Nothing if no frame comes in that time. Throws Fault::Resource if the device is lost.
  std::optional<Capture> next(std::chrono::milliseconds timeout);

 private:
  class Device;
  std::unique_ptr<Device> device_;
};

}  // namespace mvd
