// SPDX-License-Identifier: LGPL-2.1-or-later
// From frame counts to clock times.
#pragma once

#include <gst/gst.h>

#include "common/base/timing.h"

namespace mvd::gst {

/// 0 where the rate is unknown.
inline GstClockTime duration_of(uint64_t frames, Fraction rate) {
  return span_of(frames, rate);
}

/// Rounded up, and for 25 frames a second where the rate is unknown.
inline GstClockTime latency_of(int frames, Fraction rate) {
  if (rate.numerator == 0) rate = {25, 1};
  return gst_util_uint64_scale_ceil(frames, rate.denominator * GST_SECOND, rate.numerator);
}

/// Whether a parser may end its segment at this buffer. Where decoding takes `delay` frames, those before the stop may
/// rest on frames beyond it, up to the next key frame.
inline bool may_clip(GstBuffer* buffer, const GstSegment& segment, int delay, Fraction rate) {
  if (delay == 0 || buffer->pts <= segment.stop) return true;
  return !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT) &&
         buffer->pts - segment.stop > latency_of(delay + 1, rate);
}

}  // namespace mvd::gst
