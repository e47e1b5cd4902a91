// SPDX-License-Identifier: LGPL-2.1-or-later
// mvddemux gives each picture of raw MVD a pad of its own, as plain video, without copying them. Each keeps its capture
// time, and for mvdmux and the encoders, its depth format and cameras. 16-bit pictures change their byte order if
// downstream asks, as pngenc does. Where a frame lacks a picture, as after damage, its pad gets a gap.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! mvddemux name=d d.texture_0 ! queue ! fakesink
//       d.depth_0 ! queue ! filesink location=depth.raw
#include <gst/base/gstflowcombiner.h>

#include "gst/element.h"
#include "gst/geometry.h"
#include "gst/inspection.h"
#include "gst/joined_frame.h"

namespace mvd::gst {
namespace {

struct DemuxSettings {
  bool repeats = true;
};

// The same caps with the other byte order; null unless they are of 16-bit grey.
Ref<GstCaps> byte_swapped(const GstCaps* caps) {
  const std::string_view format = gst_structure_has_field(gst_caps_get_structure(caps, 0), "format")
                                      ? gst_structure_get_string(gst_caps_get_structure(caps, 0), "format")
                                      : "";
  if (!format.starts_with("GRAY16")) return nullptr;
  Ref<GstCaps> other(gst_caps_copy(caps));
  gst_caps_set_simple(other.get(), "format", G_TYPE_STRING, format == "GRAY16_LE" ? "GRAY16_BE" : "GRAY16_LE", nullptr);
  return other;
}

gboolean answer_query(GstPad* pad, GstObject* parent, GstQuery* query) {
  Ref<GstCaps> caps(GST_QUERY_TYPE(query) == GST_QUERY_CAPS ? gst_pad_get_current_caps(pad) : nullptr);
  if (!caps) return gst_pad_query_default(pad, parent, query);
  if (Ref<GstCaps> other = byte_swapped(caps.get())) caps.reset(gst_caps_merge(caps.release(), other.release()));
  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  gst_query_set_caps_result(query, Ref<GstCaps>(filtered(std::move(caps), filter)).get());
  return TRUE;
}

// GStreamer has no base class for demuxers.
class Demux : public Element {
 public:
  explicit Demux(GstElement* element)
      : Element(element), sink_(gst_pad_new_from_template(gst_element_get_pad_template(element, "sink"), "sink")) {
    gst_pad_set_chain_function(sink_, [](GstPad* /*pad*/, GstObject* parent, GstBuffer* buffer) {
      auto& self = static_cast<Demux&>(of(parent));
      return guarded(self, [&] { return self.chain(Ref<GstBuffer>(buffer)); });
    });
    gst_pad_set_event_function(sink_, [](GstPad* /*pad*/, GstObject* parent, GstEvent* event) -> gboolean {
      auto& self = static_cast<Demux&>(of(parent));
      return guarded(self, [&] { return self.sink_event(Ref<GstEvent>(event)); });
    });
    gst_element_add_pad(element, sink_);
  }

  static void override_methods(gpointer klass) {
    override_with<&Demux::change_state>(static_cast<GstElementClass*>(klass)->change_state);
  }

 private:
  struct Output {
    GstPad* pad;
    /// Before any change of byte order.
    RawFormat format;
    bool swaps = false;
  };

  GstStateChangeReturn change_state(GstStateChange transition) {
    const GstStateChangeReturn result = parent<GstElementClass>().change_state(element(), transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
      gst_flow_combiner_clear(flows_.get());
      for (const auto& [address, output] : std::exchange(outputs_, {})) gst_element_remove_pad(element(), output.pad);
      input_ = {};
      has_all_pads_ = false;
      plain_frames_ = 0;
    }
    return result;
  }

  bool sink_event(Ref<GstEvent> event) {
    switch (GST_EVENT_TYPE(event.get())) {
      case GST_EVENT_CAPS:
        input_ = RawFormat::of(caps_in(event.get()));
        inspector_.restart();
        return true;
      case GST_EVENT_STREAM_START:
        for (const auto& [address, output] : outputs_) start_stream(output.pad, event.get());
        return true;
      case GST_EVENT_FLUSH_STOP:
        gst_flow_combiner_reset(flows_.get());
        break;
      case GST_EVENT_EOS:
        require(!outputs_.empty(), Fault::Input,
                "The stream ended before its first frame, so there is nothing to split.");
        close_pads();
        break;
      default:
        break;
    }
    return gst_pad_event_default(sink_, as<GstObject>(), event.release());
  }

  void start_stream(GstPad* pad, GstEvent* upstream) {
    const gchar* id = "mvd";
    guint group = 0;
    if (upstream) gst_event_parse_stream_start(upstream, &id);
    GstEvent* start = gst_event_new_stream_start(text(id, "/", GST_OBJECT_NAME(pad)).c_str());
    if (upstream && gst_event_parse_group_id(upstream, &group)) gst_event_set_group_id(start, group);
    gst_pad_push_event(pad, start);
  }

  Output add_output(Address address, const RawFormat& format) {
    GstPad* pad =
        gst_pad_new_from_template(gst_element_get_pad_template(element(), text(name_of(address.role), "_%u").c_str()),
                                  address.pad_name().c_str());
    gst_pad_set_query_function(pad, answer_query);
    gst_pad_set_active(pad, TRUE);
    start_stream(pad, Ref<GstEvent>(gst_pad_get_sticky_event(sink_, GST_EVENT_STREAM_START, 0)).get());
    gst_pad_set_caps(pad, format.caps().get());
    const auto pass_on = [](GstPad* /*from*/, GstEvent** event, gpointer to) -> gboolean {
      if (GST_EVENT_TYPE(*event) > GST_EVENT_CAPS) gst_pad_store_sticky_event(GST_PAD(to), *event);
      return TRUE;
    };
    gst_pad_sticky_events_foreach(sink_, pass_on, pad);
    gst_flow_combiner_add_pad(flows_.get(), pad);
    gst_element_add_pad(element(), pad);
    return {pad, format};
  }

  // Only a picture that means more than its caps say is described.
  RawFormat format_of(const RawViews& views, Address address) const {
    RawFormat format = {views.picture(address.view, to_api(address.role)).info};
    format.info.fps_n = input_.info.fps_n;
    format.info.fps_d = input_.info.fps_d;
    if (address.role == Role::Texture) {
      format.described = views.geometry(address.view).texture_camera != Camera{};
    } else if (address.role == Role::Depth) {
      format.described = views.geometry(address.view) != ViewGeometry{DepthFormat::plain(depth_bits_of(format.info))};
    }
    return format;
  }

  void close_pads() {
    if (!std::exchange(has_all_pads_, true)) gst_element_no_more_pads(element());
  }

  // A live stream whose first frames lost their depth on the way starts as plain video.
  bool may_gain_depth() {
    constexpr int kMostPlainFrames = 10;
    if (has_all_pads_ || input_.views > 0 || input_.base != GST_MVD_TEXTURE) return false;
    return peer_is_live(sink_) && ++plain_frames_ <= kMostPlainFrames;
  }

  void add_outputs(const RawViews& views) {
    for (int view = 0; view < views.count(); ++view) {
      for (const Role role : kRoles) {
        const Address address = {view, role};
        if (views.picture(view, to_api(role)).buffer && !outputs_.contains(address)) {
          outputs_.emplace(address, add_output(address, format_of(views, address)));
        }
      }
    }
    if (!may_gain_depth()) close_pads();
  }

  void negotiate(Output& output, RawFormat format) const {
    format.described |= output.format.described;
    const bool is_asked = gst_pad_check_reconfigure(output.pad);
    if (format == std::exchange(output.format, format) && !is_asked) return;
    const Ref<GstCaps> own = format.caps();
    const Ref<GstCaps> other = byte_swapped(own.get());
    output.swaps = other && !peer_takes(output.pad, own.get()) && peer_takes(output.pad, other.get());
    GstCaps* caps = output.swaps ? other.get() : own.get();
    GST_INFO_OBJECT(output.pad, "Output is %" GST_PTR_FORMAT, caps);
    if (!gst_caps_is_equal(Ref<GstCaps>(gst_pad_get_current_caps(output.pad)).get(), caps))
      gst_pad_set_caps(output.pad, caps);
  }

  static Ref<GstBuffer> buffer_for(const Output& output, Address address, const RawViews& views, GstBuffer* whole) {
    RawPicture picture = views.picture(address.view, to_api(address.role));
    Ref<GstBuffer> swapped;
    if (output.swaps) {
      const DepthMap samples = read_depth(picture.buffer, picture.info);
      const bool was_little = GST_VIDEO_FORMAT_INFO_IS_LE(picture.info.finfo);
      picture.info = with_format(picture.info, was_little ? GST_VIDEO_FORMAT_GRAY16_BE : GST_VIDEO_FORMAT_GRAY16_LE);
      swapped = new_picture(picture.info, [&](const GstVideoFrame& frame) { write_depth(samples, frame); });
      picture.buffer = swapped.get();
    }
    Ref<GstBuffer> alone = picture_alone(picture);
    copy_times_and_flags(whole, alone.get());
    if (picture.stamp.repeat) GST_BUFFER_FLAG_SET(alone.get(), GST_BUFFER_FLAG_GAP);
    // Where a damaged frame has more than a texture, only the texture has faults.
    if (address.role != Role::Texture) GST_BUFFER_FLAG_UNSET(alone.get(), GST_BUFFER_FLAG_CORRUPTED);
    if (output.format.described) {
      set_geometry(add_meta(alone.get(), picture.info, 1, to_api(address.role)), 0, views.geometry(address.view));
    }
    return alone;
  }

  GstFlowReturn chain(Ref<GstBuffer> buffer) {
    if (!input_.info.finfo) return GST_FLOW_NOT_NEGOTIATED;
    const RawViews views(buffer.get(), input_);
    if (inspector_.is_due()) inspect_history(*this, buffer.get(), input_);
    add_outputs(views);
    const bool sends_repeats = settings.get<DemuxSettings>().repeats;
    GstFlowReturn flow = GST_FLOW_OK;
    for (auto& [address, output] : outputs_) {
      const RawPicture picture = views.picture(address.view, to_api(address.role));
      if (picture.buffer) negotiate(output, format_of(views, address));
      if (!picture.buffer || (picture.stamp.repeat && !sends_repeats)) {
        GST_DEBUG_OBJECT(output.pad, "A gap in place of %s", picture.buffer ? "a repeat" : "a lost picture");
        if (GST_BUFFER_PTS_IS_VALID(buffer.get())) {
          gst_pad_push_event(output.pad, gst_event_new_gap(buffer->pts, buffer->duration));
        }
        continue;
      }
      const GstFlowReturn pushed = gst_pad_push(output.pad, buffer_for(output, address, views, buffer.get()).release());
      flow = gst_flow_combiner_update_pad_flow(flows_.get(), output.pad, pushed);
    }
    return flow == GST_FLOW_NOT_LINKED && !has_all_pads_ ? GST_FLOW_OK : flow;
  }

  GstPad* sink_;
  RawFormat input_;
  Inspector inspector_;
  bool has_all_pads_ = false;
  int plain_frames_ = 0;
  std::map<Address, Output> outputs_;
  std::unique_ptr<GstFlowCombiner, decltype(&gst_flow_combiner_free)> flows_{gst_flow_combiner_new(),
                                                                             gst_flow_combiner_free};
};

}  // namespace

ElementType mvddemux() {
  ElementType type = {
      .name = "mvddemux",
      .long_name = "Video plus depth demuxer",
      .classification = "Filter/Video",
      .description = "Splits raw MVD into its textures, depth maps, infrared and confidence",
      .base_class = GST_TYPE_ELEMENT,
      .pads = {{"sink", GST_PAD_SINK, raw_or_float_caps()},
               {"texture_%u", GST_PAD_SRC, raw_caps(), GST_PAD_SOMETIMES},
               {"depth_%u", GST_PAD_SRC, text(kGreyCaps, "; ", float_caps()), GST_PAD_SOMETIMES},
               {"infrared_%u", GST_PAD_SRC, kGreyCaps, GST_PAD_SOMETIMES},
               {"confidence_%u", GST_PAD_SRC, kGreyCaps, GST_PAD_SOMETIMES}},
      .create = create<Demux>,
      .override_methods = Demux::override_methods,
  };
  type.properties.boolean({"repeats", "Send a repeated picture again, flagged GAP; else leave it out"},
                          &DemuxSettings::repeats);
  return type;
}

}  // namespace mvd::gst
