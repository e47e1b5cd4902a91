// SPDX-License-Identifier: LGPL-2.1-or-later
// Warnings about raw input that can be read, but is probably not what its user meant.
#pragma once

#include "common/geometry/plausibility.h"
#include "gst/element.h"
#include "gst/raw.h"

namespace mvd::gst {

/// Restart it for new caps.
class Inspector : public CheckSchedule {
 public:
  void inspect(const Element& element, GstBuffer* buffer, const RawFormat& format);
};

/// For what stock elements have done to a buffer since its meta was made.
void inspect_history(const Element& element, GstBuffer* buffer, const RawFormat& format);

}  // namespace mvd::gst
