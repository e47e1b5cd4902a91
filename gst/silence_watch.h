// SPDX-License-Identifier: LGPL-2.1-or-later
// Warns of an aggregator's live inputs that have stopped giving pictures.
#pragma once

#include <map>
#include <optional>

#include "gst/element.h"
#include "gst/ticker.h"

namespace mvd::gst {

/// It has a thread of its own, since an aggregator whose first input is silent never runs.
class SilenceWatch {
 public:
  /// Nothing happens if it has started already.
  void start(const Element& owner, GstElement* aggregator);
  void stop();

 private:
  struct Heard {
    uint64_t pictures = 0;
    /// The running time since which there has been no more.
    GstClockTime since = 0;
    bool is_reported = false;
  };

  void check(const Element& owner, GstPad* pad, GstClockTime now);

  std::mutex mutex_;
  // The ticker's own, by pad name.
  std::map<std::string, Heard> heard_;
  std::optional<Ticker> ticker_;
};

}  // namespace mvd::gst
