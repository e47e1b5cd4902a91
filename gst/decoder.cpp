// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/decoder.h"

#include "common/session/byte_counts.h"
#include "gst/codec_elements.h"
#include "gst/coded.h"
#include "gst/stats.h"
#include "gst/times.h"

namespace mvd::gst {

ElementType decoder_type(const DecoderInfo& info) {
  ElementType type = {
      .name = info.codec ? elements_of(*info.codec).decoder : "mvddec",
      .long_name = info.long_name,
      .classification = "Codec/Decoder/Video",
      .description = info.description,
      .base_class = GST_TYPE_VIDEO_DECODER,
      .pads = {{"sink", GST_PAD_SINK, coded_caps()},
               {"src", GST_PAD_SRC, GST_VIDEO_CAPS_MAKE("{ I420, GRAY16_LE, GRAY8 }")}},
      .create = [info](GstElement* element) { return std::make_unique<DecoderElement>(element, info); },
      .override_methods = DecoderElement::override_methods,
  };
  for (const Option& option : decoder_options(info.codec)) type.properties.option(option, Changes::WhenStopped);
  add_stats_property(type.properties);
  return type;
}

DecoderElement::DecoderElement(GstElement* element, const DecoderInfo& info) : Element(element), info_(info) {
  gst_video_decoder_set_use_default_pad_acceptcaps(as<GstVideoDecoder>(), TRUE);
  GST_PAD_SET_ACCEPT_TEMPLATE(GST_VIDEO_DECODER_SINK_PAD(element));
}

void DecoderElement::override_methods(gpointer klass) {
  auto* methods = static_cast<GstVideoDecoderClass*>(klass);
  override_with<&DecoderElement::start>(methods->start);
  override_with<&DecoderElement::stop>(methods->stop);
  override_with<&DecoderElement::flush>(methods->flush);
  override_with<&DecoderElement::set_format>(methods->set_format);
  override_with<&DecoderElement::transform_meta>(methods->transform_meta);
  override_with<&DecoderElement::handle_frame>(methods->handle_frame);
  override_with<&DecoderElement::drain>(methods->drain);
  override_with<&DecoderElement::finish>(methods->finish);
  // The size that downstream wants is the decoded one, which a carrying preview does not have.
  methods->getcaps = [](GstVideoDecoder* decoder, GstCaps* filter) { return template_caps(decoder->sinkpad, filter); };
}

DecoderSettings DecoderElement::current_settings() {
  return DecoderSettings::of(settings.get<OptionValues>());
}

bool DecoderElement::start() {
  publish_stats(*this, empty_statistics());
  return true;
}

bool DecoderElement::stop() {
  stream_.reset();
  input_.reset();
  output_ = {};
  latency_.reset();
  frames_without_key_ = 0;
  return true;
}

bool DecoderElement::flush() {
  if (stream_) stream_->reset();
  frames_without_key_ = 0;
  return true;
}

bool DecoderElement::set_format(GstVideoCodecState* state) {
  const Carriage carriage = carriage_of(state->caps);
  if (!input_ || carriage != carriage_of(input_->caps)) {
    drain();
    stream_.emplace(current_settings(), carriage, pipeline_backends(), info_.codec);
  }
  input_.reset(gst_video_codec_state_ref(state));
  return true;
}

// A meta on a coded buffer leaked there from before the encoder.
bool DecoderElement::transform_meta(GstVideoCodecFrame* frame, GstMeta* meta) {
  return !is_mvd_meta(meta) && parent<GstVideoDecoderClass>().transform_meta(as<GstVideoDecoder>(), frame, meta);
}

GstFlowReturn DecoderElement::handle_frame(GstVideoCodecFrame* frame) {
  const Ref<GstVideoCodecFrame> owned(frame);
  require(stream_.has_value(), Fault::Input, kNoCodedCaps);
  const DecodeResult result = stream_->decode(MappedBytes(frame->input_buffer).bytes(), frame->system_frame_number);
  ask_for_key_frame(result.wants_key);
  return push(result);
}

GstFlowReturn DecoderElement::drain() {
  return stream_ ? push(stream_->drain()) : GST_FLOW_OK;
}

GstFlowReturn DecoderElement::finish() {
  const GstFlowReturn flow = drain();
  post_stats(element());
  return flow;
}

// The request, or the key frame that answers it, may be lost too, so it is repeated.
void DecoderElement::ask_for_key_frame(bool wanted) {
  constexpr int kFramesBetweenRequests = 8;
  if (wanted && frames_without_key_ == 0) {
    GST_DEBUG_OBJECT(element(), "Asking for a key frame");
    gst_pad_push_event(GST_VIDEO_DECODER_SINK_PAD(element()),
                       gst_video_event_new_upstream_force_key_unit(GST_CLOCK_TIME_NONE, TRUE, 0));
  }
  frames_without_key_ = wanted ? (frames_without_key_ + 1) % kFramesBetweenRequests : 0;
}

void DecoderElement::announce(const RawFormat& format) {
  auto* decoder = as<GstVideoDecoder>();
  const GstVideoInfo& info = format.info;
  const GstClockTime latency = latency_of(stream_->delay(), format.frame_rate());
  if (latency != std::exchange(latency_, latency)) gst_video_decoder_set_latency(decoder, latency, latency);
  if (format == std::exchange(output_, format)) return;
  GST_INFO_OBJECT(element(), "Output is %" GST_PTR_FORMAT, format.caps().get());
  const Ref<GstVideoCodecState> state(
      gst_video_decoder_set_output_state(decoder, GST_VIDEO_INFO_FORMAT(&info), info.width, info.height, nullptr));
  state->info = info;
  state->caps = format.caps().release();
  // After a failure here the base class tries again, and reports it.
  if (!gst_video_decoder_negotiate(decoder)) gst_pad_mark_reconfigure(decoder->srcpad);
}

GstFlowReturn DecoderElement::push(const DecodedFrame& decoded) {
  const GstVideoInfo& carrier = input_->info;
  const Description* description = decoded.description.get();
  RawFormat format = description
                         ? RawFormat::of(decoded.frame, description->frame_rate, description->pixel_aspect)
                         : RawFormat::of(decoded.frame, {carrier.fps_n, carrier.fps_d}, {carrier.par_n, carrier.par_d});
  if (!description) format.views = 0;
  announce(format);
  Ref<GstBuffer> buffer = description ? buffer_of(decoded.frame) : buffer_of(decoded.frame.views[0].texture);
  if (description && decoded.state != DecodedFrame::State::Whole)
    GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_CORRUPTED);
  GstVideoCodecFrame* frame = gst_video_decoder_get_frame(as<GstVideoDecoder>(), static_cast<int>(decoded.frame.id));
  if (!frame) return GST_FLOW_OK;
  frame->output_buffer = buffer.release();
  return gst_video_decoder_finish_frame(as<GstVideoDecoder>(), frame);
}

GstFlowReturn DecoderElement::push(const DecodeResult& result) {
  publish_stats(*this, stream_->statistics());
  if (!result.warning.empty()) {
    warn(text("The stream is damaged: ", result.warning, ". What is lost resumes at the next key frame."));
  }
  for (const int64_t id : result.dropped) {
    if (GstVideoCodecFrame* frame = gst_video_decoder_get_frame(as<GstVideoDecoder>(), static_cast<int>(id))) {
      GST_DEBUG_OBJECT(element(), "Skipping frame %u, which cannot be decoded", frame->system_frame_number);
      // Dropping it would count its time as shown, and frames that were held back would then be given later times.
      gst_video_decoder_release_frame(as<GstVideoDecoder>(), frame);
    }
  }
  GstFlowReturn flow = GST_FLOW_OK;
  for (const DecodedFrame& decoded : result.frames) {
    const GstFlowReturn pushed = push(decoded);
    if (flow == GST_FLOW_OK) flow = pushed;
  }
  return flow;
}

}  // namespace mvd::gst
