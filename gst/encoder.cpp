// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/encoder.h"

#include "gst/codec_elements.h"
#include "gst/joined_frame.h"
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
      .pads = {{"sink", GST_PAD_SINK, raw_or_float_caps()},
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
  override_with<&EncoderElement::sink_event>(methods->sink_event);
  override_with<&EncoderElement::source_event>(methods->src_event);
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
  output_caps_.reset();
  peer_ = nullptr;
  latency_.reset();
  return true;
}

bool EncoderElement::flush() {
  if (stream_) stream_->reset();
  clock_.reset();
  reordering_room_ = 0;
  rate_ = {};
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
  layout_ = {};
  if (clock_) clock_->set_rate(input.frame_rate());
  inspector_.restart();
  if (GST_VIDEO_INFO_IS_INTERLACED(&input.info)) {
    warn_once(
        "input-interlaced"_note,
        "The input is interlaced, and is coded as whole frames with no mark of that. Put deinterlace before mvdmux.");
  }
  return true;
}

// appsrc's segment is in bytes unless it is told otherwise, and no muxer takes that.
bool EncoderElement::sink_event(GstEvent* event) {
  Ref<GstEvent> owned(event);
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) clock_.reset();
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT && segment_in(event).format != GST_FORMAT_TIME) {
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    const guint32 number = gst_event_get_seqnum(event);
    owned.reset(gst_event_new_segment(&segment));
    gst_event_set_seqnum(owned.get(), number);
  }
  return parent<GstVideoEncoderClass>().sink_event(as<GstVideoEncoder>(), owned.release());
}

bool EncoderElement::source_event(GstEvent* event) {
  if (!gst_event_has_name(event, kBitrateEvent))
    return parent<GstVideoEncoderClass>().src_event(as<GstVideoEncoder>(), event);
  const Ref<GstEvent> owned(event);
  const GValue* rate = gst_structure_get_value(gst_event_get_structure(event), "bitrate");
  if (!rate || !g_object_class_find_property(G_OBJECT_GET_CLASS(element()), "bitrate")) return false;
  g_object_set_property(G_OBJECT(element()), "bitrate", rate);
  return true;
}

// Downstream's limits on size are about the carrying picture, which may be a small preview, so they do not pass on.
GstCaps* EncoderElement::sink_caps(GstCaps* filter) {
  return template_caps(GST_VIDEO_ENCODER_SINK_PAD(element()), filter);
}

// A camera asks before its first frame, so a small stand-in of the codec says how many frames it holds back. Beside
// those there are the one being coded, and the one before, which repeats are compared with.
int EncoderElement::frames_held() {
  constexpr Size kSize = {64, 64};
  const Layout layout = {std::vector(std::max(input_.views, 2), ViewLayout{.texture = kSize, .depth = kSize})};
  const EncoderSettings wanted = current_settings();
  const Workers workers;
  Statistics statistics;
  const EncoderSetup setup = {wanted, layout, input_.frame_rate(), {1, 1}, workers, statistics, pipeline_backends()};
  return make_encoder(info_.codec, setup)->traits().delay + 2;
}

bool EncoderElement::propose_allocation(GstQuery* query) {
  GstCaps* caps = nullptr;
  gst_query_parse_allocation(query, &caps, nullptr);
  if (!caps) return false;
  const GstVideoInfo info = RawFormat::of(caps).info;
  const int held = frames_held();
  GST_DEBUG_OBJECT(element(), "Asking for a pool of at least %d buffers", held);
  if (gst_query_get_n_allocation_pools(query) == 0) gst_query_add_allocation_pool(query, nullptr, info.size, held, 0);
  if (!gst_mvd_video_info_is_float(&info)) gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  return true;
}

bool EncoderElement::transform_meta(GstVideoCodecFrame* frame, GstMeta* meta) {
  return !is_mvd_meta(meta) && parent<GstVideoEncoderClass>().transform_meta(as<GstVideoEncoder>(), frame, meta);
}

// Muxers refuse a frame with no time, and parsers take the time off a frame that repeats one. So the frame gets the
// mended time too.
Timing EncoderElement::settle_time(GstVideoCodecFrame& frame) {
  const GstSegment& segment = as<GstVideoEncoder>()->input_segment;
  if (!clock_) clock_.emplace(FrameClock::Mending::SmallSteps, input_.frame_rate(), segment.start);
  std::optional<int64_t> given;
  if (GST_CLOCK_TIME_IS_VALID(frame.pts)) {
    given = std::max<GstClockTime>(GST_BUFFER_PTS(frame.input_buffer), segment.start);
    reordering_room_ = frame.pts - *given;
  }
  // Durations that differ from the frame rate's only by rounding are not worth their bytes.
  const bool has_duration =
      GST_CLOCK_TIME_IS_VALID(frame.duration) && frame.duration != duration_of(1, input_.frame_rate()) + 1;
  NoteLog notes;
  Timing timing = clock_->next(given, has_duration ? static_cast<int64_t>(frame.duration) : 0, notes);
  warn_of(notes.take());
  frame.pts = timing.pts + reordering_room_;
  guint64 running = 0;
  const int sign = gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, timing.pts, &running);
  if (sign != 0) timing.pts = sign * static_cast<int64_t>(running);
  return timing;
}

// A new peer needs a key frame, and perhaps another carriage or profile. What is held back was coded for the old one.
void EncoderElement::follow_downstream() {
  GstPad* source = GST_VIDEO_ENCODER_SRC_PAD(element());
  const Ref<GstPad> peer(gst_pad_get_peer(source));
  if (!peer) return;
  const bool is_new = std::exchange(peer_, peer.get()) != peer.get();
  if (!output_caps_ || !(is_new || gst_pad_needs_reconfigure(source))) return;
  key_wanted_ |= is_new;
  if (peer_takes(source, output_caps_.get())) return;
  const auto held = stream_->set_format({input_.frame_rate(), input_.pixel_aspect(), audience_of(source)});
  GST_INFO_OBJECT(element(), "Starting afresh for a new downstream, without %zu frames", held.size());
  for (const Packet& packet : held) {
    const Ref<GstVideoCodecFrame> frame(
        gst_video_encoder_get_frame(as<GstVideoEncoder>(), static_cast<int>(packet.id)));
    drop(frame.get(), "downstream does not take");
  }
  output_ = {};
  output_caps_.reset();
}

void EncoderElement::watch_rate(const Packet& packet) {
  constexpr double kTolerated = 1.25;
  const std::optional<int64_t> rate = rate_.note(packet);
  if (!rate) return;
  for (const Option& option : info_.codec.encoder_options()) {
    const double wanted = option.name == std::string_view("bitrate") ? settings.get<OptionValues>().get(option) : 0;
    if (wanted > 0 && static_cast<double>(*rate) > kTolerated * 1000 * wanted) {
      warn_once("bitrate-not-met"_note,
                text("The bitrate of ", wanted,
                     " kbit/s cannot be met: the stream takes far more. Raise bitrate, or lower "
                     "the pictures' size or rate. Holes in the depth are kept exactly, whatever they cost."));
    }
  }
  if (output_.conformance && *rate > most_bits_per_second(*output_.conformance, output_.carriage)) {
    warn_once(
        "level-exceeded"_note,
        "With its depth the stream takes more bits than its level allows, so a hardware decoder may refuse it. Allow "
        "a higher level downstream, or spend fewer bits on depth. A camera that is added later does not raise the "
        "level.");
  }
}

GstFlowReturn EncoderElement::handle_frame(GstVideoCodecFrame* frame) {
  const Ref<GstVideoCodecFrame> owned(frame);
  follow_downstream();
  if (settings.take_changed()) {
    if (const GstFlowReturn flow = push(stream_->set_settings(current_settings())); flow != GST_FLOW_OK) return flow;
  }
  key_wanted_ |= GST_VIDEO_CODEC_FRAME_IS_FORCE_KEYFRAME(frame);
  if (!key_wanted_ && gst_video_encoder_get_max_encode_time(as<GstVideoEncoder>(), frame) < 0)
    return drop(frame, "is late");
  if (input_.views > 0 && has_lost_its_depth(frame->input_buffer)) return drop(frame, "has lost its depth");
  inspector_.inspect(*this, frame->input_buffer, input_);
  reader_.keeps_exact = current_settings().texture_exact;
  Frame input = reader_.read(frame->input_buffer, input_);
  if (!fill_absent_depth(input)) return drop(frame, "has no depth");
  input.id = frame->system_frame_number;
  input.timing = settle_time(*frame);
  const std::vector<Packet> packets = encode(input);
  announce_latency();
  return push(packets);
}

GstFlowReturn EncoderElement::drop(GstVideoCodecFrame* frame, const char* why) {
  GST_DEBUG_OBJECT(element(), "Dropping frame %u, which %s", frame->system_frame_number, why);
  return gst_video_encoder_finish_frame(as<GstVideoEncoder>(), gst_video_codec_frame_ref(frame));
}

// A camera that has fallen silent leaves frames with no map. One with no readings says the same, and keeps the stream's
// layout, which containers and readers rely on. Returns false if the frame cannot be coded.
bool EncoderElement::fill_absent_depth(Frame& frame) {
  for (size_t index = 0; index < std::min(frame.views.size(), layout_.views.size()); ++index) {
    View& view = frame.views[index];
    const ViewLayout& before = layout_.views[index];
    if (view.depth.empty() && !before.depth.empty()) {
      view.depth = map_without_readings(before.depth, before.depth_bits, view.geometry.depth_format);
    }
  }
  Layout layout = layout_of(frame);
  if (layout_.has_depth() && !layout.has_depth() && info_.codec.needs != Needs::Texture) return false;
  layout_ = std::move(layout);
  return true;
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
  // The source has ended, and will not report it.
  if (flow == GST_FLOW_NOT_NEGOTIATED) GST_ELEMENT_FLOW_ERROR(element(), flow);
  return flow;
}

void EncoderElement::announce_latency() {
  const GstClockTime latency = latency_of(stream_->delay(), input_.frame_rate());
  if (latency == std::exchange(latency_, latency)) return;
  gst_video_encoder_set_latency(as<GstVideoEncoder>(), latency, latency);
}

bool EncoderElement::announce_caps(const Packet& packet) {
  const GstVideoInfo& from = input_.info;
  CodedFormat format = {packet.carriage,     &info_.codec,          packet.views,       packet.size,
                        input_.frame_rate(), input_.pixel_aspect(), output_.conformance};
  if (packet.key) {
    format.conformance =
        packet.carriage == Carriage::None ? std::nullopt : conformance_of(packet.bytes, packet.carriage);
  }
  if (format == std::exchange(output_, format)) return true;
  output_caps_ = format.caps();
  if (format.conformance)
    add_conformance(output_caps_.get(), *format.conformance, GST_VIDEO_ENCODER_SRC_PAD(element()), *this);
  GST_INFO_OBJECT(element(), "Output is %" GST_PTR_FORMAT, output_caps_.get());
  const Ref<GstVideoCodecState> state(
      gst_video_encoder_set_output_state(as<GstVideoEncoder>(), gst_caps_copy(output_caps_.get()), nullptr));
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
    // The packet's times are running times.
    const double lead =
        std::abs(as<GstVideoEncoder>()->input_segment.rate) * static_cast<double>(packet.timing.pts - packet.dts);
    frame->dts = frame->pts - std::min(static_cast<GstClockTime>(std::max(lead, 0.0)), frame->pts);
    watch_rate(packet);
    if (packet.key) GST_VIDEO_CODEC_FRAME_SET_SYNC_POINT(frame);
    GST_LOG_OBJECT(element(), "Frame %u: %zu bytes%s", frame->system_frame_number, packet.bytes.size(),
                   packet.key ? ", key" : "");
    const GstFlowReturn result = gst_video_encoder_finish_frame(as<GstVideoEncoder>(), frame);
    if (flow == GST_FLOW_OK) flow = result;
  }
  return flow;
}

}  // namespace mvd::gst
