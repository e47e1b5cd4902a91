// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdextract drops views, depth or layers from a stream, or changes its carriage, without re-coding it.
// It gives video/x-mvd unless downstream asks for H.264 or H.265. A changed property applies from the next key frame.
//
//   gst-launch-1.0 mvdtestsrc views=2 num-buffers=10 ! disparitylosslessenc ! mvdextract views=1 ! h264parse ! mp4mux
//       ! filesink location=left.mp4
#include <gst/base/gstbaseparse.h>

#include "common/base/limits.h"
#include "common/session/decoding_times.h"
#include "common/session/stream_extractor.h"
#include "gst/coded.h"
#include "gst/element.h"
#include "gst/times.h"

namespace mvd::gst {
namespace {

// A parser, because its output caps follow from the stream's bytes.
class Extractor : public Element {
 public:
  explicit Extractor(GstElement* element) : Element(element) {
    // A new downstream may take another carriage than the present one.
    GST_OBJECT_FLAG_UNSET(parse()->srcpad, GST_PAD_FLAG_FIXED_CAPS);
  }

  static void override_methods(gpointer klass) {
    auto* methods = static_cast<GstBaseParseClass*>(klass);
    override_with<&Extractor::stop>(methods->stop);
    override_with<&Extractor::set_caps>(methods->set_sink_caps);
    override_with<&Extractor::handle_frame>(methods->handle_frame);
    override_with<&Extractor::before_push>(methods->pre_push_frame);
    methods->get_sink_caps = [](GstBaseParse* parse, GstCaps* filter) { return template_caps(parse->sinkpad, filter); };
  }

 private:
  GstBaseParse* parse() const { return as<GstBaseParse>(); }

  bool stop() {
    stream_.reset();
    output_ = {};
    times_ = {};
    warned_ = false;
    return true;
  }

  bool set_caps(GstCaps* caps) {
    gst_base_parse_set_pts_interpolation(parse(), FALSE);
    gst_base_parse_set_infer_ts(parse(), FALSE);
    coded_.set_caps(caps);
    if (stream_ && carriage_of(caps) == input_) return true;
    input_ = carriage_of(caps);
    stream_.emplace(input_, audience_of(parse()->srcpad), pipeline_backends());
    return true;
  }

  // Another carriage can start only at a key frame.
  void follow_downstream() {
    if (!gst_pad_check_reconfigure(parse()->srcpad) || !output_.codec) return;
    if (peer_takes(parse()->srcpad, output_.caps().get())) return;
    GST_INFO_OBJECT(element(), "Starting afresh for a new downstream");
    stream_.emplace(input_, audience_of(parse()->srcpad), pipeline_backends());
    output_ = {};
    request_key_frame(parse()->sinkpad);
  }

  void announce(const StreamExtractor::Output& output) {
    CodedFormat format = CodedFormat::of(stream_->description());
    format.carriage = stream_->carrier().carriage();
    format.size = stream_->carrier().size();
    if (format.carriage != Carriage::None) {
      format.conformance = output.key ? conformance_of(output.bytes, format.carriage) : std::nullopt;
      if (!format.conformance) format.conformance = output_.conformance;
    }
    if (format == std::exchange(output_, format)) return;
    const Ref<GstCaps> caps = format.caps();
    if (format.conformance) add_conformance(caps.get(), *format.conformance, parse()->srcpad, *this);
    GST_INFO_OBJECT(element(), "Output is %" GST_PTR_FORMAT, caps.get());
    gst_pad_set_caps(parse()->srcpad, caps.get());
  }

  GstFlowReturn handle_frame(GstBaseParseFrame* frame, gint* skip) {
    require(stream_.has_value(), Fault::Input, kNoCodedCaps);
    const auto size = static_cast<gint>(gst_buffer_get_size(frame->buffer));
    follow_downstream();
    const auto output =
        coded_.read(frame->buffer, [&](ByteSpan bytes) { return stream_->extract(bytes, settings.get<Extraction>()); });
    if (!output.damage.empty() && !warned_) warn("damaged"_note, text("A frame is dropped: ", output.damage, "."));
    warned_ = !output.damage.empty();
    if (output.bytes.empty()) {
      GST_DEBUG_OBJECT(element(), "Dropping a frame: %s",
                       warned_ ? output.damage.c_str() : "no key frame has come yet");
      *skip = size;
      return GST_FLOW_OK;
    }

    announce(output);
    frame->out_buffer = buffer_of(output.bytes).release();
    gst_buffer_copy_into(frame->out_buffer, frame->buffer, GST_BUFFER_COPY_METADATA, 0, -1);
    GST_BUFFER_FLAG_UNSET(frame->out_buffer, GST_BUFFER_FLAG_DELTA_UNIT);
    if (!output.key) GST_BUFFER_FLAG_SET(frame->out_buffer, GST_BUFFER_FLAG_DELTA_UNIT);
    return gst_base_parse_finish_frame(parse(), frame, size);
  }

  // Only now has the base class put the input's times on the buffer.
  GstFlowReturn before_push(GstBaseParseFrame* frame) {
    const int delay = stream_->description().structure.decoder_delay;
    if (output_.carriage != Carriage::None && delay > 0) {
      supply_decoding_time(frame->buffer, output_.frame_rate);
    } else if (may_clip(frame->buffer, parse()->segment, delay, output_.frame_rate)) {
      frame->flags |= GST_BASE_PARSE_FRAME_FLAG_CLIP;
    }
    return GST_FLOW_OK;
  }

  // A file of reordered frames has no decoding times, and muxers need them. So that none is negative, presentation
  // starts as many frames later as can be reordered.
  void supply_decoding_time(GstBuffer* buffer, Fraction frame_rate) {
    constexpr int kReordering = 2;
    if (GST_BUFFER_DTS_IS_VALID(buffer) || !GST_BUFFER_PTS_IS_VALID(buffer)) return;
    const bool key = !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
    if (key && GST_BUFFER_IS_DISCONT(buffer)) times_ = {};
    const GstClockTime period = latency_of(1, frame_rate);
    buffer->pts += kReordering * period;
    buffer->dts = times_.next(static_cast<int64_t>(buffer->pts), key, kReordering, static_cast<int64_t>(period));
  }

  Carriage input_ = Carriage::None;
  CodedInput coded_;
  CodedFormat output_;
  std::optional<StreamExtractor> stream_;
  bool warned_ = false;
  DecodingTimes times_;
};

}  // namespace

ElementType mvdextract() {
  ElementType type = {
      .name = "mvdextract",
      .long_name = "Video plus depth extractor",
      .classification = "Codec/Converter/Video",
      .description = "Drops views, depth or layers, or changes the carriage, without re-coding",
      .base_class = GST_TYPE_BASE_PARSE,
      .pads = {{"sink", GST_PAD_SINK, coded_input_caps()}, {"src", GST_PAD_SRC, coded_caps()}},
      .create = create<Extractor>,
      .override_methods = Extractor::override_methods,
  };
  type.properties.number({"views", "Keep the first so many views (0 = all)"}, &Extraction::views, 0, kMaxViews);
  type.properties.boolean({"depth", "Keep the depth"}, &Extraction::depth);
  type.properties.number({"layers", "Keep the first so many layers (0 = all)"}, &Extraction::layers, 0, kMaxLayers);
  return type;
}

}  // namespace mvd::gst
