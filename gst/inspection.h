// SPDX-License-Identifier: LGPL-2.1-or-later
// Warnings about raw input that can be read, but is probably not what its user meant.
#pragma once

#include "gst/element.h"
#include "gst/raw.h"

namespace mvd::gst {

/// Looks at a stream's first frame and at one in so many after it, since what it looks for is how a pipeline is built.
class Inspector {
 public:
  void inspect(const Element& element, GstBuffer* buffer, const RawFormat& format);
  /// For new caps.
  void restart() { frames_ = 0; }
  /// Counts a frame, and says whether it is one to look at.
  bool is_due();

 private:
  int frames_ = 0;
};

/// For what stock elements have done to a buffer since its meta was made.
void inspect_history(const Element& element, GstBuffer* buffer, const RawFormat& format);

}  // namespace mvd::gst
