#include "gst/encoder.h"

#include "common/base/limits.h"
#include "gst/choices.h"
#include "gst/stats.h"
#include "gst/times.h"

namespace mvd::gst {

ElementType encoder_type(const EncoderInfo& info) {
  ElementType type = {
      .name = info.codec.encoder_element,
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
  properties.choice({"speed-preset", "How much time to spend on a smaller stream"}, &EncoderSettings::preset,
                    speed_presets());
  properties.number({"key-int-max", "Most frames from one key frame to the next"}, &EncoderSettings::key_interval, 1,
                    G_MAXINT);
  properties.threads(&EncoderSettings::threads, Changes::WhilePlaying);
  if (info.has_texture_qp) {
    properties.number({"texture-qp", "H.264 quantiser of the texture (lower is better)"}, &EncoderSettings::texture_qp,
                      0, kMaxQp);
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
  auto current = settings.get<EncoderSettings>();
  current.options = settings.find(info_.options);
  return current;
}

bool EncoderElement::start() {
  constexpr GstClockTime kRoomForReordering = 3600 * GST_SECOND * 1000;
  if (info_.may_reorder) gst_video_encoder_set_min_pts(as<GstVideoEncoder>(), kRoomForReordering);
  settings.take_changed();
  stream_.emplace(info_.codec, current_settings(), StreamFormat{});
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
  return true;
}

bool EncoderElement::set_format(GstVideoCodecState* state) {
  const RawFormat input = RawFormat::of(state->caps);
  if (input.views <= 1) {
    check_needs(info_.codec, input.base == GST_MVD_TEXTURE, input.base == GST_MVD_DEPTH || input.views > 0);
  }
  GstPad* source = GST_VIDEO_ENCODER_SRC_PAD(element());
  push(stream_->set_format({{input.info.fps_n, input.info.fps_d},
                            {input.info.par_n, input.info.par_d},
                            [source](PictureCodec carrier) { return wants_carrier(source, carrier); }}));
  input_ = input;
  return true;
}

// Downstream's limits on size are about the carrying picture, which may be a small preview, so they do not pass on.
GstCaps* EncoderElement::sink_caps(GstCaps* filter) {
  return filtered(Ref<GstCaps>(gst_pad_get_pad_template_caps(GST_VIDEO_ENCODER_SINK_PAD(element()))), filter);
}

bool EncoderElement::propose_allocation(GstQuery* query) {
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  return parent<GstVideoEncoderClass>().propose_allocation(as<GstVideoEncoder>(), query);
}

bool EncoderElement::transform_meta(GstVideoCodecFrame* frame, GstMeta* meta) {
  return !is_mvd_meta(meta) && parent<GstVideoEncoderClass>().transform_meta(as<GstVideoEncoder>(), frame, meta);
}

Timing EncoderElement::timing_of(const GstVideoCodecFrame& frame) {
  const GstClockTime running =
      gst_segment_to_running_time(&as<GstVideoEncoder>()->input_segment, GST_FORMAT_TIME, frame.pts);
  const GstClockTime nominal = duration_of(1, {input_.info.fps_n, input_.info.fps_d});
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
  const bool forced = GST_VIDEO_CODEC_FRAME_IS_FORCE_KEYFRAME(frame);
  if (!forced && gst_video_encoder_get_max_encode_time(as<GstVideoEncoder>(), frame) < 0) {
    return gst_video_encoder_finish_frame(as<GstVideoEncoder>(), gst_video_codec_frame_ref(frame));
  }
  Frame input = reader_.read(frame->input_buffer, input_);
  input.id = frame->system_frame_number;
  const std::vector<Packet> packets = stream_->encode(input, timing_of(*frame), forced);
  const GstClockTime lead = latency_of(stream_->reordering(), {input_.info.fps_n, input_.info.fps_d});
  decoding_times_.push_back(GST_CLOCK_TIME_IS_VALID(frame->pts) ? frame->pts - std::min(lead, frame->pts) : frame->pts);
  announce_latency();
  return push(packets);
}

GstFlowReturn EncoderElement::finish() {
  const GstFlowReturn flow = push(stream_->drain());
  post_stats(element());
  return flow;
}

void EncoderElement::announce_latency() {
  const GstClockTime latency = latency_of(stream_->delay(), {input_.info.fps_n, input_.info.fps_d});
  if (latency != std::exchange(latency_, latency))
    gst_video_encoder_set_latency(as<GstVideoEncoder>(), latency, latency);
}

bool EncoderElement::announce_caps(const Packet& packet) {
  const GstVideoInfo& from = input_.info;
  const CodedFormat format = {
      packet.carriage, &info_.codec, packet.views, packet.size, {from.fps_n, from.fps_d}, {from.par_n, from.par_d}};
  if (format == std::exchange(output_, format)) return true;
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
    const GstFlowReturn result = gst_video_encoder_finish_frame(as<GstVideoEncoder>(), frame);
    if (flow == GST_FLOW_OK) flow = result;
  }
  return flow;
}

}  // namespace mvd::gst
