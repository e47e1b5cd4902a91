// SPDX-License-Identifier: LGPL-2.1-or-later
// The element that every camera's source is: its times, and what happens when the device goes.
#pragma once

#include <gst/base/gstpushsrc.h>

#include <chrono>
#include <condition_variable>
#include <optional>

#include "gst/element.h"
#include "gst/loss_report.h"
#include "gst/raw.h"

namespace mvd::gst {

struct CameraSettings {
  bool reconnect = false;
};

/// With the property `reconnect`.
ElementType camera_type(ElementType type);

class CameraSource : public Element {
 public:
  explicit CameraSource(GstElement* element);
  static void override_methods(gpointer klass);

 protected:
  struct Shot {
    Ref<GstBuffer> buffer;
    /// When it was taken. A recording's shots have their timestamps already.
    std::chrono::steady_clock::time_point time;
  };

  /// Finds the device, and gives the formats that it has, the best first. `again` says that it is to be the same one as
  /// before. This and the next two throw Fault::Resource when the device is not there.
  virtual std::vector<RawFormat> open(bool again) = 0;
  virtual void begin(const RawFormat& format) = 0;
  /// Nothing if no frame comes in that time.
  virtual std::optional<Shot> next(std::chrono::milliseconds timeout) = 0;
  virtual void close() = 0;
  /// For messages, such as "Kinect 0".
  virtual std::string device_name() const = 0;
  /// A recording is not live, and may end.
  virtual bool plays_recording() const { return false; }
  virtual bool has_ended() const { return false; }

  /// `colour` is view 0's texture, of the format that begin() was given, or null.
  Ref<GstBuffer> frame_buffer(const View& view, Ref<GstBuffer> colour) const;
  /// In nanoseconds since 1970.
  static int64_t unix_time_of(std::chrono::steady_clock::time_point time);

 private:
  GstStateChangeReturn change_state(GstStateChange transition);
  bool start();
  bool stop();
  GstCaps* caps(GstCaps* filter);
  GstCaps* fixate(GstCaps* caps);
  bool set_caps(GstCaps* caps);
  bool query(GstQuery* query);
  template <bool kInterrupted>
  bool interrupt();
  GstFlowReturn create(GstBuffer** buffer);

  /// False if it was interrupted.
  bool rest(std::chrono::milliseconds time);
  Ref<GstBuffer> next_buffer();
  bool stamp(Shot& shot);
  void mark_gap();

  enum class State { Closed, Open, Streaming };
  State state_ = State::Closed;
  RawFormat format_;
  // Since begin().
  bool has_sent_ = false;
  int empty_waits_ = 0;
  bool is_lost_ = false;
  // Up to which downstream has had frames or gaps.
  std::optional<GstClockTime> last_time_;
  std::optional<LossReport> report_;

  std::mutex mutex_;
  std::condition_variable changed_;
  bool is_interrupted_ = false;
};

}  // namespace mvd::gst
