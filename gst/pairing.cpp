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

void PairedInput::set_format(const RawFormat& format) {
  format_ = format;
  period_ = static_cast<int64_t>(duration_of(1, format_.frame_rate()));
  inspector.restart();
}

std::optional<PictureQueue::Next> PairedInput::peek() {
  const Ref<GstBuffer> next(gst_aggregator_pad_peek_buffer(pad_));
  if (!next) return std::nullopt;
  const bool gap = GST_BUFFER_FLAG_IS_SET(next.get(), GST_BUFFER_FLAG_GAP) && gst_buffer_get_size(next.get()) == 0;
  if (gap || (format_.views > 0 && has_lost_its_depth(next.get()))) {
    GST_CAT_DEBUG_OBJECT(Element::of(GST_PAD_PARENT(pad_)).debug_category(), pad_, "Passing over %s",
                         gap ? "a gap" : "a frame that has lost its depth");
    gst_aggregator_pad_drop_buffer(pad_);
    return std::nullopt;
  }
  const GstClockTime time = next_time();
  return time <= INT64_MAX ? Next{time} : Next{};
}

GstClockTime PairedInput::next_time() const {
  const Ref<GstBuffer> next(gst_aggregator_pad_peek_buffer(pad_));
  if (!next || !GST_BUFFER_PTS_IS_VALID(next.get())) return GST_CLOCK_TIME_NONE;
  // appsrc's segment is in bytes unless it is told otherwise, but its buffers' times are meant all the same.
  if (pad_->segment.format != GST_FORMAT_TIME) return next->pts;
  const GstClockTime pts = std::max<GstClockTime>(next->pts, pad_->segment.start);
  return gst_segment_to_running_time(&pad_->segment, GST_FORMAT_TIME, pts);
}

void PairedInput::hold_next(bool take) {
  require(format_.info.finfo != nullptr, Fault::Input, GST_OBJECT_NAME(pad_), " has buffers but no caps. Set them.");
  held_format_ = format_;
  pictures_taken += take;
  held_.reset(take ? gst_aggregator_pad_pop_buffer(pad_) : gst_aggregator_pad_peek_buffer(pad_));
  held_stream_time_ = held_ && pad_->segment.format == GST_FORMAT_TIME
                          ? gst_segment_to_stream_time(&pad_->segment, GST_FORMAT_TIME, held_->pts)
                          : GST_CLOCK_TIME_NONE;
}

void PairedInput::forget() {
  held_.reset();
  state = {};
}

GstFlowReturn finish_or_report(GstAggregator* aggregator, Ref<GstBuffer> buffer) {
  const GstFlowReturn flow = gst_aggregator_finish_buffer(aggregator, buffer.release());
  if (flow == GST_FLOW_NOT_NEGOTIATED) GST_ELEMENT_FLOW_ERROR(aggregator, flow);
  return flow;
}

GstFlowReturn finish_at(GstAggregator* aggregator, Ref<GstBuffer> buffer, GstClockTime running_time) {
  GST_OBJECT_LOCK(aggregator);
  GstSegment& segment = GST_AGGREGATOR_PAD(aggregator->srcpad)->segment;
  const GstClockTime pts = gst_segment_position_from_running_time(&segment, GST_FORMAT_TIME, running_time);
  if (GST_CLOCK_TIME_IS_VALID(pts)) segment.position = pts;
  GST_OBJECT_UNLOCK(aggregator);
  GST_BUFFER_PTS(buffer.get()) = pts;
  GST_BUFFER_DTS(buffer.get()) = GST_CLOCK_TIME_NONE;
  return finish_or_report(aggregator, std::move(buffer));
}

}  // namespace mvd::gst
