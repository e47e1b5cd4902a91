// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdembed puts coded depth into the H.264 or H.265 of any other encoder, such as a board's hardware encoder.
//
// Each depth frame needs the picture of its own time, so pair inputs of unequal rates first, with mvdmux and mvddemux.
// Give both encoders the same key-frame interval: after a seek or a late start, depth resumes at its own key frame.
// If the other encoder skips a picture, only that picture's depth is dropped, unless it also reorders its pictures.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! mvddemux name=d mvdembed name=e ! h264parse ! mp4mux
//       ! filesink location=room.mp4 d.texture_0 ! queue ! x264enc key-int-max=30 ! h264parse ! e.video
//       d.depth_0 ! queue ! disparitylosslessenc ! e.depth
#include "common/session/depth_bridge.h"
#include "common/session/embedder.h"
#include "gst/coded.h"
#include "gst/element.h"
#include "gst/pairing.h"
#include "gst/unlinked_pad_watch.h"

namespace mvd::gst {
namespace {

class Embed : public Element {
 public:
  explicit Embed(GstElement* element) : Element(element), video_pad_(add_pad("video")), depth_pad_(add_pad("depth")) {}

  static void override_methods(gpointer klass) {
    auto* methods = static_cast<GstAggregatorClass*>(klass);
    override_with<&Embed::sink_event>(methods->sink_event);
    override_with<&Embed::before_queue>(methods->sink_event_pre_queue);
    override_with<&Embed::sink_query>(methods->sink_query);
    override_with<&Embed::next_time>(methods->get_next_time);
    override_with<&Embed::aggregate>(methods->aggregate);
    override_with<&Embed::flush>(methods->flush);
    override_with<&Embed::stop>(methods->stop);
    // The caps are the video's.
    methods->negotiate = [](GstAggregator* /*aggregator*/) -> gboolean { return TRUE; };
  }

 private:
  // H.264 and H.265 reorder by at most 16 pictures.
  static constexpr size_t kMostWaitingDepth = 40;

  GstAggregator* aggregator() const { return as<GstAggregator>(); }

  GstAggregatorPad* add_pad(const char* name) const {
    auto* pad = GST_PAD(g_object_new(GST_TYPE_AGGREGATOR_PAD, "name", name, "direction", GST_PAD_SINK, "template",
                                     gst_element_get_pad_template(element(), name), nullptr));
    gst_element_add_pad(element(), pad);
    return GST_AGGREGATOR_PAD(pad);
  }

  // Downstream may ask the other encoder for a profile.
  bool sink_query(GstAggregatorPad* pad, GstQuery* query) {
    if (pad != video_pad_ || GST_QUERY_TYPE(query) != GST_QUERY_CAPS) {
      return parent<GstAggregatorClass>().sink_query(aggregator(), pad, query);
    }
    GstCaps* filter = nullptr;
    gst_query_parse_caps(query, &filter);
    const Ref<GstCaps> allowed(template_caps(GST_PAD(pad), filter));
    gst_query_set_caps_result(query, Ref<GstCaps>(gst_pad_peer_query_caps(aggregator()->srcpad, allowed.get())).get());
    return true;
  }

  GstFlowReturn before_queue(GstAggregatorPad* pad, GstEvent* event) {
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) unlinked_.start(*this, element(), "video");
    return parent<GstAggregatorClass>().sink_event_pre_queue(aggregator(), pad, event);
  }

  bool sink_event(GstAggregatorPad* pad, GstEvent* event) {
    Ref<GstEvent> owned(event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
      pad == video_pad_ ? set_video_caps(caps_in(event)) : make_room_for_depth();
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT && pad == video_pad_) {
      require(segment_in(event).format == GST_FORMAT_TIME, Fault::Input,
              "The video has no timestamps. Put h264parse before it.");
      gst_aggregator_update_segment(aggregator(), &segment_in(event));
    }
    return parent<GstAggregatorClass>().sink_event(aggregator(), pad, owned.release());
  }

  void set_video_caps(GstCaps* caps) {
    const Ref<GstCaps> raw(gst_caps_copy(caps));
    GstStructure* fields = gst_caps_get_structure(raw.get(), 0);
    gst_structure_set_name(fields, "video/x-raw");
    gst_structure_set(fields, "format", G_TYPE_STRING, "I420", nullptr);
    require(gst_structure_has_field(fields, "width"), Fault::Input,
            "The video's caps have no size. Put h264parse or h265parse before it.");
    const RawFormat format = RawFormat::of(raw.get());
    video_ = {carriage_of(caps), size_of(format.info), colorimetry_of(format.info), format.pixel_aspect()};
    rate_ = format.frame_rate();
    GST_INFO_OBJECT(element(), "Video is %" GST_PTR_FORMAT, caps);
    video_caps_.reset(gst_caps_ref(caps));
    is_announced_ = false;
  }

  // The other encoder chose its level without the depth, so the caps wait for the first picture.
  GstFlowReturn push(GstBuffer* picture, GstBuffer* depth) {
    Bytes bytes = with_depth(picture, depth);
    if (!is_announced_) highest_level_ = audience_of(aggregator()->srcpad).highest_level(video_.codec);
    raise_level(bytes, video_.codec, room_, rate_, highest_level_);
    if (!std::exchange(is_announced_, true)) {
      const Ref<GstCaps> caps(gst_caps_copy(video_caps_.get()));
      if (const auto conformance = conformance_of(bytes, video_.codec)) {
        add_conformance(caps.get(), {.level_idc = conformance->level_idc}, aggregator()->srcpad, *this);
      }
      gst_aggregator_set_src_caps(aggregator(), caps.get());
    }
    Ref<GstBuffer> joined = buffer_of(bytes);
    gst_buffer_copy_into(joined.get(), picture, GST_BUFFER_COPY_METADATA, 0, -1);
    return finish_or_report(aggregator(), std::move(joined));
  }

  // An encoder that looks ahead gives its first picture long after the first depth. Unless the pipeline is live,
  // latency costs nothing, and it lets that depth wait here instead of blocking the source that both share.
  void make_room_for_depth() {
    constexpr GstClockTime kLongestLookAhead = 20 * GST_SECOND;
    GstClockTime latency = 0;
    g_object_get(element(), "latency", &latency, nullptr);
    if (peer_is_live(GST_PAD(depth_pad_)) || latency >= kLongestLookAhead) return;
    users_latency_ = latency;
    g_object_set(element(), "latency", kLongestLookAhead, nullptr);
  }

  GstFlowReturn flush() {
    waiting_.clear();
    warned_ = reorders_ = false;
    bridge_ = DepthBridge(pipeline_backends());
    return GST_FLOW_OK;
  }

  bool stop() {
    unlinked_.stop();
    room_ = 0;
    if (const auto latency = std::exchange(users_latency_, {})) g_object_set(element(), "latency", *latency, nullptr);
    return flush() == GST_FLOW_OK;
  }

  // A live picture waits this long for its depth, since depth that misses its picture is lost up to its next key frame.
  GstClockTime next_time() {
    constexpr GstClockTime kPatience = 500 * GST_MSECOND;
    const GstClockTime time = PairedInput::of(GST_PAD(video_pad_)).next_time();
    return GST_CLOCK_TIME_IS_VALID(time) ? time + kPatience : time;
  }

  void report_dropped_depth() const {
    warn_once("depth-unpaired"_note,
              "Depth that has no picture of its time is dropped. Pair the two with mvdmux pace=all before encoding "
              "them, and keep the pictures' encoder from skipping any.");
  }

  GstFlowReturn aggregate(gboolean timed_out) {
    PairedInput& video = PairedInput::of(GST_PAD(video_pad_));
    PairedInput& depth = PairedInput::of(GST_PAD(depth_pad_));
    if (!video.peek()) {
      if (!video.has_ended()) return GST_AGGREGATOR_FLOW_NEED_DATA;
      if (!waiting_.empty() || depth.peek()) report_dropped_depth();
      return GST_FLOW_EOS;
    }
    const GstClockTime time = video.next_time();
    require(video_caps_ != nullptr, Fault::Input, kNoCodedCaps);
    require(GST_CLOCK_TIME_IS_VALID(time), Fault::Input, "A picture has no timestamp, so its depth cannot be found.");
    const GstClockTime duration = Ref<GstBuffer>(gst_aggregator_pad_peek_buffer(video_pad_))->duration;
    const GstClockTime tolerance = GST_CLOCK_TIME_IS_VALID(duration) ? duration / 2 : 10 * GST_MSECOND;
    const GstClockTime earliest = time - std::min(time, tolerance);

    if (waiting_.lower_bound(earliest) == waiting_.end() && depth.peek()) {
      const GstClockTime depth_time = depth.next_time();
      require(GST_CLOCK_TIME_IS_VALID(depth_time), Fault::Input,
              "The depth has no timestamps. Put mvdparse before it.");
      waiting_[depth_time].reset(gst_aggregator_pad_pop_buffer(depth_pad_));
      if (waiting_.size() > kMostWaitingDepth) skip_depth_before(waiting_.begin()->first + 1);
    }
    const auto partner = waiting_.lower_bound(earliest);
    if (partner == waiting_.end() && !depth.has_ended() && !timed_out) return GST_AGGREGATOR_FLOW_NEED_DATA;

    const Ref<GstBuffer> picture(gst_aggregator_pad_pop_buffer(video_pad_));
    if (!picture) return GST_AGGREGATOR_FLOW_NEED_DATA;
    reorders_ |= GST_BUFFER_DTS_IS_VALID(picture.get()) && picture->dts + tolerance < picture->pts;
    // Pictures that come in order leave no doubt that earlier depth has missed its own.
    if (!reorders_) skip_depth_before(earliest);
    const bool paired = partner != waiting_.end() && partner->first <= time + tolerance;
    GST_DEBUG_OBJECT(element(), "The picture at %" GST_TIME_FORMAT " takes the depth of %" GST_TIME_FORMAT,
                     GST_TIME_ARGS(time), GST_TIME_ARGS(paired ? partner->first : GST_CLOCK_TIME_NONE));
    if (!paired && !std::exchange(warned_, true)) {
      warn("picture-unpaired"_note,
           "A picture has no depth of its time, and goes out without. Pair the two with mvdmux before encoding them.");
    }
    return push(picture.get(), paired ? waiting_.extract(partner).mapped().get() : nullptr);
  }

  void skip_depth_before(GstClockTime time) {
    while (!waiting_.empty() && waiting_.begin()->first < time) {
      GST_DEBUG_OBJECT(element(), "The depth of %" GST_TIME_FORMAT " has no picture",
                       GST_TIME_ARGS(waiting_.begin()->first));
      const Ref<GstBuffer> depth = std::move(waiting_.extract(waiting_.begin()).mapped());
      if (!reorders_) bridge_.skip(read_access_unit(MappedBytes(depth.get()).bytes()));
      report_dropped_depth();
      has_skipped_ = true;
    }
  }

  Bytes with_depth(GstBuffer* picture, GstBuffer* depth) {
    const MappedBytes mapped(picture);
    if (!depth) return {mapped.bytes().begin(), mapped.bytes().end()};
    AccessUnit unit = read_access_unit(MappedBytes(depth).bytes());
    if (room_ == 0 && unit.key) room_ = frame_room(description_of(unit), unit, mapped.bytes().size());
    const bool follows_skip = std::exchange(has_skipped_, false);
    const bool is_key = unit.key;
    if (!reorders_) unit = bridge_.keep(std::move(unit));
    if ((follows_skip && bridge_.wants_key()) ||
        (!is_key && !GST_BUFFER_FLAG_IS_SET(picture, GST_BUFFER_FLAG_DELTA_UNIT))) {
      request_key_frame(GST_PAD(depth_pad_));
    }
    return embed(std::move(unit), video_, mapped.bytes());
  }

  GstAggregatorPad* video_pad_;
  GstAggregatorPad* depth_pad_;
  ForeignVideo video_;
  Fraction rate_;
  Ref<GstCaps> video_caps_;
  bool is_announced_ = false;
  size_t room_ = 0;
  int highest_level_ = 0;
  // By running time. Pictures come in coding order, so some depth comes before its picture's turn.
  std::map<GstClockTime, Ref<GstBuffer>> waiting_;
  bool warned_ = false;
  bool reorders_ = false;
  bool has_skipped_ = false;
  DepthBridge bridge_{pipeline_backends()};
  // While a longer one stands in its place.
  std::optional<GstClockTime> users_latency_;
  UnlinkedPadWatch unlinked_;
};

}  // namespace

ElementType mvdembed() {
  const std::string video = text(coded_caps(Carriage::H264), "; ", coded_caps(Carriage::H265));
  return {
      .name = "mvdembed",
      .long_name = "Depth embedder",
      .classification = "Codec/Combiner/Video",
      .description = "Puts coded depth into another encoder's H.264 or H.265",
      .base_class = GST_TYPE_AGGREGATOR,
      .pads = {{"video", GST_PAD_SINK, video, GST_PAD_ALWAYS, GST_TYPE_AGGREGATOR_PAD},
               {"depth", GST_PAD_SINK, coded_caps(Carriage::None), GST_PAD_ALWAYS, GST_TYPE_AGGREGATOR_PAD},
               {"src", GST_PAD_SRC, video, GST_PAD_ALWAYS, GST_TYPE_AGGREGATOR_PAD}},
      .create = create<Embed>,
      .override_methods = Embed::override_methods,
  };
}

}  // namespace mvd::gst
