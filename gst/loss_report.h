// SPDX-License-Identifier: LGPL-2.1-or-later
// An error that waits until the files are finished.
#pragma once

#include <exception>

#include "gst/element.h"
#include "gst/ticker.h"

namespace mvd::gst {

/// Applications stop a pipeline at an error, and an MP4 that is stopped so does not play. This ends the streams of all
/// the pipeline's sources instead, and posts the error just before the pipeline's end-of-stream message. If none comes,
/// the error is posted after ten seconds.
class LossReport {
 public:
  LossReport(GstElement* source, std::exception_ptr error);
  ~LossReport();
  LossReport(const LossReport&) = delete;
  LossReport& operator=(const LossReport&) = delete;

 private:
  struct Pending;

  std::shared_ptr<Pending> pending_;
  Ref<GstBus> bus_;
  gulong handler_ = 0;
  std::optional<Ticker> deadline_;
};

}  // namespace mvd::gst
