// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/decoder.h"

#include "common/session/byte_counts.h"
#include "gst/capture_time.h"
#include "gst/codec_elements.h"
#include "gst/coded.h"
#include "gst/stats.h"
#include "gst/stray_frames.h"
#include "gst/times.h"

namespace mvd::gst {
namespace {

// playbin does not take a pad as raw video while it offers floats too, so a running decoder offers one media type.
gboolean answer_source_query(GstVideoDecoder* decoder, GstQuery* query) {
  GstPad* source = decoder->srcpad;
  if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS || !gst_pad_is_active(source) || !gst_pad_is_linked(source)) {
    return GST_VIDEO_DECODER_CLASS(g_type_class_peek(GST_TYPE_VIDEO_DECODER))->src_query(decoder, query);
  }
  const Ref<GstCaps> current(gst_pad_get_current_caps(source));
  const Ref<GstCaps> media(gst_caps_new_empty_simple(
      current ? gst_structure_get_name(gst_caps_get_structure(current.get(), 0)) : "video/x-raw"));
  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  const Ref<GstCaps> offered(filtered(Ref<GstCaps>(template_caps(decoder->srcpad, media.get())), filter));
  gst_query_set_caps_result(query, offered.get());
  return TRUE;
}

}  // namespace

ElementType decoder_type(const DecoderInfo& info) {
  ElementType type = {
      .name = info.codec ? elements_of(*info.codec).decoder : "mvddec",
      .long_name = info.long_name,
      .classification = "Codec/Decoder/Video",
      .description = info.description,
      .base_class = GST_TYPE_VIDEO_DECODER,
      .pads = {{"sink", GST_PAD_SINK, coded_input_caps()}, {"src", GST_PAD_SRC, decoded_caps()}},
      .create = [info](GstElement* element) { return std::make_unique<DecoderElement>(element, info); },
      .override_methods = DecoderElement::override_methods,
  };
  for (const Option& option : decoder_options(info.codec)) type.properties.option(option, Changes::WhenStopped);
  add_stats_property(type.properties);
  return type;
}

DecoderElement::DecoderElement(GstElement* element, const DecoderInfo& info)
    : Element(element), info_(info), base_chain_(GST_PAD_CHAINFUNC(GST_VIDEO_DECODER_SINK_PAD(element))) {
  // The base class makes one frame of each buffer, and has no method that comes before that.
  const GstPadChainFunction chain_frames = [](GstPad* pad, GstObject* parent, GstBuffer* buffer) {
    auto& self = static_cast<DecoderElement&>(Element::of(parent));
    return guarded(self, [&] { return self.chain(pad, buffer); });
  };
  gst_pad_set_chain_function(GST_VIDEO_DECODER_SINK_PAD(element), chain_frames);
  gst_video_decoder_set_use_default_pad_acceptcaps(as<GstVideoDecoder>(), TRUE);
  GST_PAD_SET_ACCEPT_TEMPLATE(GST_VIDEO_DECODER_SINK_PAD(element));
}

void DecoderElement::override_methods(gpointer klass) {
  auto* methods = static_cast<GstVideoDecoderClass*>(klass);
  override_with<&DecoderElement::start>(methods->start);
  override_with<&DecoderElement::stop>(methods->stop);
  override_with<&DecoderElement::flush>(methods->flush);
  override_with<&DecoderElement::set_format>(methods->set_format);
  override_with<&DecoderElement::decide_allocation>(methods->decide_allocation);
  override_with<&DecoderElement::transform_meta>(methods->transform_meta);
  override_with<&DecoderElement::handle_frame>(methods->handle_frame);
  override_with<&DecoderElement::drain>(methods->drain);
  override_with<&DecoderElement::finish>(methods->finish);
  methods->src_query = answer_source_query;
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
  early_.reset();
  native_ = output_ = {};
  has_downstream_pool_ = is_recovering_ = false;
  latency_.reset();
  frames_without_key_ = 0;
  return true;
}

bool DecoderElement::flush() {
  if (stream_) stream_->reset();
  early_.reset();
  frames_without_key_ = 0;
  return true;
}

bool DecoderElement::set_format(GstVideoCodecState* state) {
  const Carriage carriage = carriage_of(state->caps);
  if (!input_ || carriage != carriage_of(input_->caps)) {
    drain();
    stream_.emplace(current_settings(), carriage, pipeline_backends(), info_.codec);
  }
  GST_INFO_OBJECT(element(), "Input is %" GST_PTR_FORMAT, state->caps);
  coded_.set_caps(state->caps);
  input_.reset(gst_video_codec_state_ref(state));
  return true;
}

bool DecoderElement::decide_allocation(GstQuery* query) {
  GstBufferPool* offered = nullptr;
  if (gst_query_get_n_allocation_pools(query) > 0) {
    gst_query_parse_nth_allocation_pool(query, 0, &offered, nullptr, nullptr, nullptr);
  }
  const bool floats = gst_mvd_video_info_is_float(&output_.info);
  has_downstream_pool_ = Ref<GstBufferPool>(offered) && !floats;
  GST_DEBUG_OBJECT(element(), "Writing into %s", has_downstream_pool_ ? "downstream's pool" : "buffers of our own");
  if (!floats) return parent<GstVideoDecoderClass>().decide_allocation(as<GstVideoDecoder>(), query);
  // The base class must have a pool, and video pools know no floats.
  const Ref<GstBufferPool> pool(gst_buffer_pool_new());
  GstStructure* config = gst_buffer_pool_get_config(pool.get());
  gst_buffer_pool_config_set_params(config, nullptr, output_.info.size, 0, 0);
  while (gst_query_get_n_allocation_pools(query) > 0) gst_query_remove_nth_allocation_pool(query, 0);
  gst_query_add_allocation_pool(query, pool.get(), output_.info.size, 0, 0);
  return gst_buffer_pool_set_config(pool.get(), config);
}

// A meta on a coded buffer leaked there from before the encoder, and the stream's own capture time is the truer.
bool DecoderElement::transform_meta(GstVideoCodecFrame* frame, GstMeta* meta) {
  if (g_type_name(meta->info->type) == std::string_view(kBoundMeta)) return false;
  if (is_capture_time(meta) && capture_time_of(frame->output_buffer)) return false;
  return !is_mvd_meta(meta) && parent<GstVideoDecoderClass>().transform_meta(as<GstVideoDecoder>(), frame, meta);
}

GstFlowReturn DecoderElement::chain(GstPad* pad, GstBuffer* buffer) {
  const Carriage carriage = input_ ? carriage_of(input_->caps) : Carriage::None;
  GstFlowReturn flow = GST_FLOW_OK;
  for (Ref<GstBuffer>& part : split_frames(Ref<GstBuffer>(buffer), coded_, carriage, output_.frame_rate())) {
    if (flow == GST_FLOW_OK) flow = base_chain_(pad, GST_OBJECT(element()), part.release());
  }
  return flow;
}

GstFlowReturn DecoderElement::handle_frame(GstVideoCodecFrame* frame) {
  const Ref<GstVideoCodecFrame> owned(frame);
  require(stream_.has_value(), Fault::Input, kNoCodedCaps);
  const DecodeResult result = coded_.read(
      frame->input_buffer, [&](ByteSpan bytes) { return stream_->decode(bytes, frame->system_frame_number); });
  ask_for_key_frame(result.wants_key);
  return push(result);
}

GstFlowReturn DecoderElement::drain() {
  const GstFlowReturn flow = stream_ ? push(stream_->drain()) : GST_FLOW_OK;
  const GstFlowReturn last = show_early();
  return flow == GST_FLOW_OK ? last : flow;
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
    request_key_frame(GST_VIDEO_DECODER_SINK_PAD(element()));
  }
  frames_without_key_ = wanted ? (frames_without_key_ + 1) % kFramesBetweenRequests : 0;
}

void DecoderElement::negotiate(const DecodedOutput& output) {
  GstPad* source = GST_VIDEO_DECODER_SRC_PAD(element());
  RawFormat format = output_;
  if (output.native_format() != std::exchange(native_, output.native_format()) || gst_pad_needs_reconfigure(source)) {
    format = output.fallback();
    if (format == native_ || peer_takes(source, native_.caps().get()) || !peer_takes(source, format.caps().get())) {
      format = native_;
    } else if (output.is_exact_colour()) {
      warn_once(
          "exact-colour-not-taken"_note,
          text("The stream has its colour exactly, as ", GST_VIDEO_INFO_NAME(&native_.info),
               ", but downstream does not take that, and gets the lossy I420. Put videoconvert after the decoder."));
    }
  }
  announce(format);
}

void DecoderElement::announce(const RawFormat& format) {
  auto* decoder = as<GstVideoDecoder>();
  const GstVideoInfo& info = format.info;
  const GstClockTime latency = latency_of(stream_->delay(), format.frame_rate());
  if (latency != std::exchange(latency_, latency)) gst_video_decoder_set_latency(decoder, latency, latency);
  if (format == output_) return;
  show_early();
  output_ = format;
  GST_INFO_OBJECT(element(), "Output is %" GST_PTR_FORMAT, format.caps().get());
  const Ref<GstVideoCodecState> state(
      gst_video_decoder_set_output_state(decoder, GST_VIDEO_INFO_FORMAT(&info), info.width, info.height, nullptr));
  state->info = info;
  state->caps = format.caps().release();
  // After a failure here the base class tries again, and reports it.
  if (!gst_video_decoder_negotiate(decoder)) gst_pad_mark_reconfigure(decoder->srcpad);
}

GstFlowReturn DecoderElement::show_early() {
  return early_ ? gst_video_decoder_finish_frame(as<GstVideoDecoder>(), early_.release()) : GST_FLOW_OK;
}

// Durations are mostly the nominal ones, so with uneven times the frame before a seek's target may reach past it.
GstFlowReturn DecoderElement::show(Ref<GstVideoCodecFrame> frame) {
  const GstSegment& segment = as<GstVideoDecoder>()->input_segment;
  if (early_ && frame->pts <= segment.start + GST_MSECOND) {
    GST_DEBUG_OBJECT(element(), "Skipping frame %u, which is before the segment", early_->system_frame_number);
    gst_video_decoder_release_frame(as<GstVideoDecoder>(), early_.release());
  }
  const GstFlowReturn flow = show_early();
  if (segment.format == GST_FORMAT_TIME && segment.rate > 0 && frame->pts < segment.start) {
    early_ = std::move(frame);
    return flow;
  }
  const GstFlowReturn own = gst_video_decoder_finish_frame(as<GstVideoDecoder>(), frame.release());
  return flow == GST_FLOW_OK ? own : flow;
}

GstFlowReturn DecoderElement::push(const DecodedFrame& decoded) {
  auto* decoder = as<GstVideoDecoder>();
  const bool is_faulty = decoded.description && decoded.state != DecodedFrame::State::Whole;
  if (std::exchange(is_recovering_, is_faulty) != is_faulty) {
    GST_INFO_OBJECT(element(), "Frames are %s", is_faulty ? "incomplete after damage" : "whole again");
  }
  const DecodedOutput output(decoded, input_->info);
  negotiate(output);
  Ref<GstVideoCodecFrame> frame(gst_video_decoder_get_frame(decoder, static_cast<int>(decoded.frame.id)));
  if (!frame) return GST_FLOW_OK;
  // Reverse play keeps all the frames between two key frames, and a seek one more, which a bounded pool may not have.
  const bool from_pool =
      has_downstream_pool_ && decoder->input_segment.rate > 0 && !early_ && !gst_pad_needs_reconfigure(decoder->srcpad);
  const GstFlowReturn flow = from_pool ? gst_video_decoder_allocate_output_frame(decoder, frame.get()) : GST_FLOW_OK;
  if (flow != GST_FLOW_OK) {
    gst_video_decoder_release_frame(decoder, frame.release());
    return flow;
  }
  frame->output_buffer = output.buffer(output_, Ref<GstBuffer>(std::exchange(frame->output_buffer, nullptr))).release();
  return show(std::move(frame));
}

GstFlowReturn DecoderElement::push(const DecodeResult& result) {
  publish_stats(*this, stream_->statistics());
  if (!result.warning.empty()) {
    const Note note = damage_note(result.warning);
    warn(note.code, note.text);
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
