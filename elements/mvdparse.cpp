// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdparse cuts the bytes of an .mvd file into access units, and gives it a duration, seeking and tags.
// It passes over damage, and over the rest of a frame that was cut off.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! disparitylosslessenc ! filesink location=room.mvd
//   gst-launch-1.0 filesrc location=room.mvd ! mvdparse ! mvddec ! videoconvert ! autovideosink
#include <gst/base/gstbaseparse.h>

#include "common/session/file_index.h"
#include "common/session/framing.h"
#include "gst/coded.h"
#include "gst/element.h"
#include "gst/times.h"

namespace mvd::gst {
namespace {

// A pad in pull mode. What cannot be pulled counts as the end.
class PadSource final : public ByteSource {
 public:
  PadSource(GstPad* pad, uint64_t size) : pad_(pad), size_(size) {}

  uint64_t size() const override { return size_; }

  Bytes read(uint64_t offset, size_t count) const override {
    GstBuffer* pulled = nullptr;
    if (gst_pad_pull_range(pad_, offset, count, &pulled) != GST_FLOW_OK) return {};
    const Ref<GstBuffer> buffer(pulled);
    const MappedBytes mapped(pulled);
    return {mapped.bytes().begin(), mapped.bytes().end()};
  }

 private:
  GstPad* pad_;
  uint64_t size_;
};

class Parser : public Element {
 public:
  using Element::Element;

  static void override_methods(gpointer klass) {
    auto* methods = static_cast<GstBaseParseClass*>(klass);
    override_with<&Parser::start>(methods->start);
    override_with<&Parser::sink_event>(methods->sink_event);
    override_with<&Parser::handle_frame>(methods->handle_frame);
    override_with<&Parser::convert>(methods->convert);
    override_with<&Parser::before_push>(methods->pre_push_frame);
  }

 private:
  // Bytes that are not ours are refused after so many, and not read to their end.
  static constexpr uint64_t kLongestLeadIn = 2 << 20;

  struct State {
    CodedFormat format;
    int delay = 0;
    bool scanned = false;
    bool timed_upstream = false;
    bool in_damage = false;
    std::optional<uint64_t> file_size;
    uint64_t lead_in = 0;
  };

  GstBaseParse* parse() const { return as<GstBaseParse>(); }

  bool start() {
    state_ = {};
    const std::lock_guard lock(index_mutex_);
    index_ = {};
    gst_base_parse_set_min_frame_size(parse(), Prefix::kShortestAccessUnit);
    gst_base_parse_set_pts_interpolation(parse(), FALSE);
    gst_base_parse_set_infer_ts(parse(), FALSE);
    return true;
  }

  bool sink_event(GstEvent* event) {
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) state_.timed_upstream = segment_in(event).format == GST_FORMAT_TIME;
    return parent<GstBaseParseClass>().sink_event(parse(), event);
  }

  // A seek must land on a key frame.
  bool convert(GstFormat from, gint64 value, GstFormat to, gint64* result) {
    if (from == GST_FORMAT_TIME && to == GST_FORMAT_BYTES && value >= 0) {
      const std::lock_guard lock(index_mutex_);
      if (value <= index_.duration()) {
        *result = static_cast<gint64>(index_.offset_before(value));
        return true;
      }
    }
    return gst_base_parse_convert_default(parse(), from, value, to, result);
  }

  void scan_file() {
    gint64 size = 0;
    GstPad* pad = parse()->sinkpad;
    if (GST_PAD_MODE(pad) != GST_PAD_MODE_PULL || !gst_pad_peer_query_duration(pad, GST_FORMAT_BYTES, &size)) return;
    state_.file_size = size;
    FileIndex index;
    index.scan(PadSource(pad, size));
    GST_INFO_OBJECT(element(), "The file has %zu key frames", index.keys().size());
    for (const auto& [offset, key] : index.keys()) gst_base_parse_add_index_entry(parse(), offset, key.pts, TRUE, TRUE);
    if (index.duration() > 0) gst_base_parse_set_duration(parse(), GST_FORMAT_TIME, index.duration(), 0);
    const std::lock_guard lock(index_mutex_);
    index_ = std::move(index);
  }

  GstFlowReturn handle_frame(GstBaseParseFrame* frame, gint* skip) {
    std::optional<Head> head;
    size_t size = 0;
    {
      const MappedBytes mapped(frame->buffer);
      const ByteSpan bytes = mapped.bytes();
      const uint64_t seen = frame->offset + bytes.size();
      const uint64_t end =
          GST_BASE_PARSE_DRAINING(parse()) ? seen : std::max(seen, state_.file_size.value_or(UINT64_MAX));
      const Piece piece = next_piece(bytes, end - seen);
      const bool partial = piece.kind == Piece::Kind::Partial;
      gst_base_parse_set_min_frame_size(parse(), partial ? piece.size : Prefix::kShortestAccessUnit);
      if (partial) return GST_FLOW_OK;
      size = piece.size;
      if (piece.kind == Piece::Kind::Intact) head = read_whole(bytes.first(size));
      if (!head)
        note_damage(size, GST_BASE_PARSE_DRAINING(parse()) && bytes.size() - size < Prefix::kShortestAccessUnit);
    }
    if (!state_.format.codec) {
      *skip = static_cast<gint>(size);
      return GST_FLOW_OK;
    }
    if (head) {
      stamp(frame, *head);
    } else {
      frame->flags |= GST_BASE_PARSE_FRAME_FLAG_DROP | GST_BASE_PARSE_FRAME_FLAG_NO_FRAME;
      GST_BUFFER_FLAG_SET(frame->buffer, GST_BUFFER_FLAG_DELTA_UNIT);
    }
    return gst_base_parse_finish_frame(parse(), frame, static_cast<gint>(size));
  }

  // The base class makes up decoding times, which would come after the presentation times of reordered frames.
  GstFlowReturn before_push(GstBaseParseFrame* frame) {
    // In reverse, clipping is left to the decoder.
    if (parse()->segment.rate > 0 &&
        may_clip(frame->buffer, parse()->segment, state_.delay, state_.format.frame_rate)) {
      frame->flags |= GST_BASE_PARSE_FRAME_FLAG_CLIP;
    }
    if (state_.delay > 0) frame->buffer->dts = GST_CLOCK_TIME_NONE;
    return GST_FLOW_OK;
  }

  // Nothing for a damaged access unit. A key frame sets the caps.
  std::optional<Head> read_whole(ByteSpan bytes) {
    try {
      Head head = read_head(bytes);
      if (head.fields.starts_depth()) describe(description_of(read_access_unit(bytes)));
      state_.in_damage = false;
      state_.lead_in = 0;
      return head;
    } catch (const Error& error) {
      if (error.fault() != Fault::Damaged) throw;
      return std::nullopt;
    }
  }

  void describe(const Description& description) {
    state_.delay = description.structure.decoder_delay;
    const CodedFormat format = CodedFormat::of(description);
    if (format == std::exchange(state_.format, format)) return;
    GST_INFO_OBJECT(element(), "Output is %" GST_PTR_FORMAT, format.caps().get());
    gst_pad_set_caps(parse()->srcpad, format.caps().get());
    gst_base_parse_merge_tags(parse(), format.tags().get(), GST_TAG_MERGE_REPLACE);
  }

  void note_damage(size_t bytes, bool at_end) {
    GST_DEBUG_OBJECT(element(), "Passing over %zu bytes", bytes);
    if (state_.format.codec) {
      if (!std::exchange(state_.in_damage, true))
        warn("damaged"_note, "Part of the stream is damaged or cut off, and is passed over.");
      return;
    }
    state_.lead_in += bytes;
    require(!at_end && state_.lead_in < kLongestLeadIn, Fault::Unsupported,
            "This is not an .mvd stream, or it has no whole key frame. For MP4, Matroska or MPEG-TS use a demuxer and "
            "h264parse in place of mvdparse.");
  }

  void stamp(GstBaseParseFrame* frame, const Head& head) {
    if (!std::exchange(state_.scanned, true)) scan_file();
    GstBuffer* buffer = frame->buffer;
    if (head.fields.key) {
      GST_BUFFER_FLAG_UNSET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
    } else {
      GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
    }
    const std::lock_guard lock(index_mutex_);
    const std::optional<Timing> timing = index_.place(head, frame->offset);
    if (!timing || (state_.timed_upstream && GST_BUFFER_PTS_IS_VALID(buffer))) return;
    buffer->pts = timing->pts;
    buffer->dts = buffer->pts;
    buffer->duration = timing->duration > 0 ? timing->duration : GST_CLOCK_TIME_NONE;
  }

  State state_;
  // Seeks come from other threads.
  std::mutex index_mutex_;
  FileIndex index_;
};

}  // namespace

ElementType mvdparse() {
  return {
      .name = "mvdparse",
      .long_name = "Video plus depth parser",
      .classification = "Codec/Parser/Video",
      .description = "Cuts .mvd bytes into access units",
      .base_class = GST_TYPE_BASE_PARSE,
      .pads = {{"sink", GST_PAD_SINK, "video/x-mvd"}, {"src", GST_PAD_SRC, coded_caps(Carriage::None)}},
      .create = create<Parser>,
      .override_methods = Parser::override_methods,
      .rank = GST_RANK_PRIMARY + 1,
  };
}

}  // namespace mvd::gst
