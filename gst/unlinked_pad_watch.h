// SPDX-License-Identifier: LGPL-2.1-or-later
// An aggregator waits for ever on a pad that is not linked.
#pragma once

#include <mutex>
#include <thread>

#include "gst/element.h"

namespace mvd::gst {

/// Once data flows on another pad, this leaves the application a moment to link such a pad, and then ends its stream
/// with a warning.
class UnlinkedPadWatch {
 public:
  /// An unlinked `essential` pad is an error.
  void start(const Element& owner, GstElement* aggregator, const std::string& essential);
  void stop();

 private:
  std::mutex mutex_;
  std::jthread thread_;
};

}  // namespace mvd::gst
