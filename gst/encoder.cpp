// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/encoder.h"

#include "gst/codec_elements.h"
#include "gst/stats.h"
#include "gst/times.h"

namespace mvd::gst {

ElementType encoder_type(const EncoderInfo& info) {
  ElementType type = {
      .name = elements_of(info.codec).encoder,
      .long_name = info.long_name,
      .classification = "Codec/Encoder/Video",
      .description = info.description,
      .base_class = GST_TYPE_VIDEO_ENCODER,
      .pads = {{"sink", GST_PAD_SINK, raw_caps()},
               {"src", GST_PAD_SRC, text(coded_caps(Carriage::None), "; ", coded_caps(info.carrier))}},
      .create = [info](GstElement* element) { return std::make_unique<EncoderElement>(element, info); },
      .override_methods = EncoderElement::override_methods,
  };
  Properties& properties = type.properties;
  for (Option option : encoder_options(info.codec)) {
    // The property was released as an integer.
    if (option.name == std::string_view("max-error")) option.type = OptionType::Integer;
    properties.option(option, Changes::WhilePlaying);
  }
  add_stats_property(properties);
  return type;
}

void EncoderElement::override_methods(gpointer klass) {
  auto* methods = static_cast<GstVideoEncoderClass*>(klass);
  override_with<&EncoderElement::start>(methods->start);
  override_with<&EncoderElement::stop>(methods->stop);
  override_with<&EncoderElement::flush>(methods->flush);
  override_with<&EncoderElement::set_format>(methods->set_format);
  override_with<&EncoderElement::sink_caps>(methods->getcaps);
  override_with<&EncoderElement::propose_allocation>(methods->propose_allocation);
  override_with<&EncoderElement::transform_meta>(methods->transform_meta);
  override_with<&EncoderElement::handle_frame>(methods->handle_frame);
  override_with<&EncoderElement::finish>(methods->finish);
}

EncoderSettings EncoderElement::current_settings() {
  return EncoderSettings::of(settings.get<OptionValues>());
}

bool EncoderElement::start() {
  constexpr GstClockTime kRoomForReordering = 3600 * GST_SECOND * 1000;
  if (info_.may_reorder) gst_video_encoder_set_min_pts(as<GstVideoEncoder>(), kRoomForReordering);
  settings.take_changed();
  stream_.emplace(info_.codec, current_settings(), StreamFormat{}, pipeline_backends());
  publish_stats(*this, stream_->statistics());
  return true;
}

bool EncoderElement::stop() {
  flush();
  stream_.reset();
  output_ = {};
  latency_.reset();
  return true;
}

bool EncoderElement::flush() {
  if (stream_) stream_->reset();
  decoding_times_.clear();
  next_pts_ = 0;
  key_wanted_ = false;
  return true;
}

bool EncoderElement::set_format(GstVideoCodecState* state) {
  const RawFormat input = RawFormat::of(state->caps);
  if (input.views <= 1) {
    check_needs(info_.codec, input.base == GST_MVD_TEXTURE, input.base == GST_MVD_DEPTH || input.views > 0);
  }
  GstPad* source = GST_VIDEO_ENCODER_SRC_PAD(element());
  push(stream_->set_format({input.frame_rate(), input.pixel_aspect(), audience_of(source)}));
  GST_INFO_OBJECT(element(), "Input is %" GST_PTR_FORMAT, state->caps);
  input_ = input;
  return true;
}

// Downstream's limits on size are about the carrying picture, which may be a small preview, so they do not pass on.
GstCaps* EncoderElement::sink_caps(GstCaps* filter) {
  return template_caps(GST_VIDEO_ENCODER_SINK_PAD(element()), filter);
}

bool EncoderElement::propose_allocation(GstQuery* query) {
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  return parent<GstVideoEncoderClass>().propose_allocation(as<GstVideoEncoder>(), query);
}

bool EncoderElement::transform_meta(GstVideoCodecFrame* frame, GstMeta* meta) {
  return !is_mvd_meta(meta) && parent<GstVideoEncoderClass>().transform_meta(as<GstVideoEncoder>(), frame, meta);
}

Timing EncoderElement::timing_of(const GstVideoCodecFrame& frame) {
  // The frame's own time includes the room that is left for reordering.
  const GstSegment& segment = as<GstVideoEncoder>()->input_segment;
  const GstClockTime pts = std::max<GstClockTime>(GST_BUFFER_PTS(frame.input_buffer), segment.start);
  const GstClockTime running = gst_segment_to_running_time(&segment, GST_FORMAT_TIME, pts);
  const GstClockTime nominal = duration_of(1, input_.frame_rate());
  // Durations that differ from the frame rate's only by rounding are not worth their bytes.
  const bool own_duration = GST_CLOCK_TIME_IS_VALID(frame.duration) && frame.duration != nominal + 1;
  const Timing timing = {GST_CLOCK_TIME_IS_VALID(running) ? static_cast<int64_t>(running) : next_pts_,
                         static_cast<int64_t>(own_duration ? frame.duration : nominal)};
  next_pts_ = timing.pts + timing.duration;
  return timing;
}

GstFlowReturn EncoderElement::handle_frame(GstVideoCodecFrame* frame) {
  const Ref<GstVideoCodecFrame> owned(frame);
  if (settings.take_changed()) {
    if (const GstFlowReturn flow = push(stream_->set_settings(current_settings())); flow != GST_FLOW_OK) return flow;
  }
  key_wanted_ |= GST_VIDEO_CODEC_FRAME_IS_FORCE_KEYFRAME(frame);
  if (!key_wanted_ && gst_video_encoder_get_max_encode_time(as<GstVideoEncoder>(), frame) < 0)
    return drop(frame, "is late");
  Frame input = reader_.read(frame->input_buffer, input_);
  if (has_lost_its_depth(frame->input_buffer, input)) return drop(frame, "has lost its depth");
  input.id = frame->system_frame_number;
  input.timing = timing_of(*frame);
  const std::vector<Packet> packets = encode(input);
  const GstClockTime lead = latency_of(stream_->reordering(), input_.frame_rate());
  decoding_times_.push_back(GST_CLOCK_TIME_IS_VALID(frame->pts) ? frame->pts - std::min(lead, frame->pts) : frame->pts);
  announce_latency();
  return push(packets);
}

GstFlowReturn EncoderElement::drop(GstVideoCodecFrame* frame, const char* why) {
  GST_DEBUG_OBJECT(element(), "Dropping frame %u, which %s", frame->system_frame_number, why);
  return gst_video_encoder_finish_frame(as<GstVideoEncoder>(), gst_video_codec_frame_ref(frame));
}

std::vector<Packet> EncoderElement::encode(const Frame& input) {
  try {
    return stream_->encode(input, std::exchange(key_wanted_, false));
  } catch (...) {
    // Sources follow an error with the end of the stream, which must not drain a codec that stopped halfway.
    flush();
    throw;
  }
}

GstFlowReturn EncoderElement::finish() {
  const GstFlowReturn flow = push(stream_->drain());
  post_stats(element());
  return flow;
}

void EncoderElement::announce_latency() {
  const GstClockTime latency = latency_of(stream_->delay(), input_.frame_rate());
  if (latency == std::exchange(latency_, latency)) return;
  gst_video_encoder_set_latency(as<GstVideoEncoder>(), latency, latency);
}

bool EncoderElement::announce_caps(const Packet& packet) {
  const GstVideoInfo& from = input_.info;
  const CodedFormat format = {packet.carriage, &info_.codec,        packet.views,
                              packet.size,     input_.frame_rate(), input_.pixel_aspect()};
  if (format == std::exchange(output_, format)) return true;
  GST_INFO_OBJECT(element(), "Output is %" GST_PTR_FORMAT, format.caps().get());
  const Ref<GstVideoCodecState> state(
      gst_video_encoder_set_output_state(as<GstVideoEncoder>(), format.caps().release(), nullptr));
  state->info.width = format.size.width;
  state->info.height = format.size.height;
  state->info.fps_n = from.fps_n;
  state->info.fps_d = from.fps_d;
  state->info.par_n = from.par_n;
  state->info.par_d = from.par_d;
  if (format.carriage == Carriage::None) {
    gst_video_encoder_merge_tags(as<GstVideoEncoder>(), format.tags().get(), GST_TAG_MERGE_REPLACE);
  }
  return gst_video_encoder_negotiate(as<GstVideoEncoder>());
}

GstFlowReturn EncoderElement::push(const std::vector<Packet>& packets) {
  publish_stats(*this, stream_->statistics());
  GstFlowReturn flow = GST_FLOW_OK;
  for (const Packet& packet : packets) {
    // After a failure here the base class tries again, and reports it.
    if (!announce_caps(packet)) gst_pad_mark_reconfigure(GST_VIDEO_ENCODER_SRC_PAD(element()));
    GstVideoCodecFrame* frame = gst_video_encoder_get_frame(as<GstVideoEncoder>(), static_cast<int>(packet.id));
    frame->output_buffer = buffer_of(packet.bytes).release();
    frame->dts = decoding_times_.front();
    decoding_times_.pop_front();
    if (packet.key) GST_VIDEO_CODEC_FRAME_SET_SYNC_POINT(frame);
    GST_LOG_OBJECT(element(), "Frame %u: %zu bytes%s", frame->system_frame_number, packet.bytes.size(),
                   packet.key ? ", key" : "");
    const GstFlowReturn result = gst_video_encoder_finish_frame(as<GstVideoEncoder>(), frame);
    if (flow == GST_FLOW_OK) flow = result;
  }
  return flow;
}

}  // namespace mvd::gst
