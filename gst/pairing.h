// SPDX-License-Identifier: LGPL-2.1-or-later
// The inputs of a GstAggregator, as queues of pictures by running time.
#pragma once

#include <gst/base/gstaggregator.h>

#include <atomic>

#include "common/session/pairing.h"
#include "gst/element.h"
#include "gst/inspection.h"

namespace mvd::gst {

/// An aggregator's pad, and the frame that is held from it. For the aggregator's own thread.
class PairedInput final : public PictureQueue {
 public:
  static PairedInput& of(GstPad* pad);

  /// Of the frames that follow.
  void set_format(const RawFormat& format);
  const RawFormat& format() const { return format_; }

  /// Gaps are passed over, and so is raw MVD that a decoder gave without its depth.
  std::optional<Next> peek() override;
  bool has_ended() const override { return gst_aggregator_pad_is_eos(pad_); }
  int64_t period() const override { return period_; }
  void hold_next(bool take) override;
  /// Of the next frame; none if there is none, or it has no timestamp.
  GstClockTime next_time() const;

  /// Null if a flush emptied the pad.
  GstBuffer* held() const { return held_.get(); }
  const RawFormat& held_format() const { return held_format_; }
  GstClockTime held_stream_time() const { return held_stream_time_; }
  void forget();

  Inspector inspector;
  /// These two, and period(), are for any thread.
  std::atomic<bool> is_live = false;
  std::atomic<uint64_t> pictures_taken = 0;

 private:
  explicit PairedInput(GstAggregatorPad* pad) : pad_(pad) {}

  GstAggregatorPad* pad_;
  RawFormat format_;
  std::atomic<int64_t> period_ = 0;
  Ref<GstBuffer> held_;
  RawFormat held_format_;
  GstClockTime held_stream_time_ = GST_CLOCK_TIME_NONE;
};

/// The base class tells only upstream of a refusal, and a source that has ended already would never report it.
GstFlowReturn finish_or_report(GstAggregator* aggregator, Ref<GstBuffer> buffer);
/// The same, stamped for `running_time` in the aggregator's own segment.
GstFlowReturn finish_at(GstAggregator* aggregator, Ref<GstBuffer> buffer, GstClockTime running_time);

}  // namespace mvd::gst
