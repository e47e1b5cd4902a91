// SPDX-License-Identifier: LGPL-2.1-or-later
// From frame counts to clock times.
#pragma once

#include <gst/gst.h>

#include "common/stream/access_unit.h"

namespace mvd::gst {

/// 0 where the rate is unknown.
inline GstClockTime duration_of(uint64_t frames, Fraction rate) {
  return rate.numerator > 0 ? gst_util_uint64_scale(frames, rate.denominator * GST_SECOND, rate.numerator) : 0;
}

/// Rounded up, and for 25 frames a second where the rate is unknown.
inline GstClockTime latency_of(int frames, Fraction rate) {
  if (rate.numerator == 0) rate = {25, 1};
  return gst_util_uint64_scale_ceil(frames, rate.denominator * GST_SECOND, rate.numerator);
}

}  // namespace mvd::gst
