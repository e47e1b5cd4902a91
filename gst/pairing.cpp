// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/pairing.h"

#include "gst/times.h"

namespace mvd::gst {

PairedInput& PairedInput::of(GstPad* pad) {
  static const GQuark kQuark = g_quark_from_static_string("mvd-paired-input");
  if (!g_object_get_qdata(G_OBJECT(pad), kQuark)) {
    g_object_set_qdata_full(G_OBJECT(pad), kQuark, new PairedInput(GST_AGGREGATOR_PAD(pad)),
                            [](gpointer input) { delete static_cast<PairedInput*>(input); });
  }
  return *static_cast<PairedInput*>(g_object_get_qdata(G_OBJECT(pad), kQuark));
}

GstClockTime PairedInput::period() const {
  return duration_of(1, format_.frame_rate());
}

bool PairedInput::has_next() {
  const Ref<GstBuffer> next(gst_aggregator_pad_peek_buffer(pad_));
  if (!next) return false;
  const bool gap = GST_BUFFER_FLAG_IS_SET(next.get(), GST_BUFFER_FLAG_GAP) && gst_buffer_get_size(next.get()) == 0;
  const bool damaged = format_.views > 0 && GST_BUFFER_FLAG_IS_SET(next.get(), GST_BUFFER_FLAG_CORRUPTED);
  if (gap || damaged) gst_aggregator_pad_drop_buffer(pad_);
  return !gap && !damaged;
}

GstClockTime PairedInput::next_time() {
  const Ref<GstBuffer> next(gst_aggregator_pad_peek_buffer(pad_));
  if (!next || pad_->segment.format != GST_FORMAT_TIME || !GST_BUFFER_PTS_IS_VALID(next.get())) {
    return GST_CLOCK_TIME_NONE;
  }
  const GstClockTime pts = std::max<GstClockTime>(GST_BUFFER_PTS(next.get()), pad_->segment.start);
  return gst_segment_to_running_time(&pad_->segment, GST_FORMAT_TIME, pts);
}

void PairedInput::take_next() {
  require(format_.info.finfo != nullptr, Fault::Input, GST_OBJECT_NAME(pad_), " has buffers but no caps. Set them.");
  held_time_ = next_time();
  held_format_ = format_;
  held_.reset(gst_aggregator_pad_pop_buffer(pad_));
  held_stream_time_ = held_ && GST_CLOCK_TIME_IS_VALID(held_time_)
                          ? gst_segment_to_stream_time(&pad_->segment, GST_FORMAT_TIME, held_->pts)
                          : GST_CLOCK_TIME_NONE;
}

bool PairedInput::move_towards(GstClockTime time) {
  if (has_next()) {
    const GstClockTime next = next_time();
    // Frames with no timestamps pair in their order.
    const bool timed = GST_CLOCK_TIME_IS_VALID(time) && GST_CLOCK_TIME_IS_VALID(next);
    const auto distance = [time](GstClockTime other) { return std::abs(GST_CLOCK_DIFF(time, other)); };
    // Timestamps are rounded to nanoseconds; a tie goes to the earlier frame.
    constexpr GstClockTimeDiff kRounding = 2;
    if (timed && held_ && next > time && distance(next) + kRounding >= distance(held_time_)) return true;
    take_next();
    if (!timed) return true;
  }
  return has_ended() || (held_ && GST_CLOCK_TIME_IS_VALID(held_time_) && held_time_ >= time);
}

GstFlowReturn finish_at(GstAggregator* aggregator, Ref<GstBuffer> buffer, GstClockTime running_time) {
  GST_OBJECT_LOCK(aggregator);
  GstSegment& segment = GST_AGGREGATOR_PAD(aggregator->srcpad)->segment;
  const GstClockTime pts = gst_segment_position_from_running_time(&segment, GST_FORMAT_TIME, running_time);
  if (GST_CLOCK_TIME_IS_VALID(pts)) segment.position = pts;
  GST_OBJECT_UNLOCK(aggregator);
  GST_BUFFER_PTS(buffer.get()) = pts;
  GST_BUFFER_DTS(buffer.get()) = GST_CLOCK_TIME_NONE;
  return gst_aggregator_finish_buffer(aggregator, buffer.release());
}

}  // namespace mvd::gst
