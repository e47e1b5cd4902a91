// SPDX-License-Identifier: LGPL-2.1-or-later
// Pairing the inputs of a GstAggregator by running time.
#pragma once

#include <gst/base/gstaggregator.h>

#include "gst/raw.h"

namespace mvd::gst {

/// An aggregator's pad, and the last frame that was taken from it. For the aggregator's own thread.
class PairedInput {
 public:
  static PairedInput& of(GstPad* pad);

  /// Of the frames that follow.
  void set_format(const RawFormat& format) { format_ = format; }
  /// 0 where it is unknown.
  GstClockTime period() const;

  /// Gaps are passed over, and so is raw MVD that a decoder marked as damaged.
  bool has_next();
  bool has_ended() const { return gst_aggregator_pad_is_eos(pad_); }
  /// Of the next frame; none if there is none, or it has no timestamp.
  GstClockTime next_time();
  void take_next();

  /// Takes frames while they come nearer to `time`. Returns false if a nearer one may yet arrive.
  bool move_towards(GstClockTime time);
  GstBuffer* held() const { return held_.get(); }
  const RawFormat& held_format() const { return held_format_; }
  GstClockTime held_stream_time() const { return held_stream_time_; }
  void forget() { held_.reset(); }

 private:
  explicit PairedInput(GstAggregatorPad* pad) : pad_(pad) {}

  GstAggregatorPad* pad_;
  RawFormat format_;
  Ref<GstBuffer> held_;
  RawFormat held_format_;
  GstClockTime held_time_ = GST_CLOCK_TIME_NONE;
  GstClockTime held_stream_time_ = GST_CLOCK_TIME_NONE;
};

/// Sends a buffer on, stamped for `running_time` in the aggregator's own segment.
GstFlowReturn finish_at(GstAggregator* aggregator, Ref<GstBuffer> buffer, GstClockTime running_time);

}  // namespace mvd::gst
