// SPDX-License-Identifier: LGPL-2.1-or-later
// mvddemux gives each texture and depth map of raw MVD a pad of its own, as plain video, without copying them.
// Where a frame lacks a picture, as after damage, its pad gets a gap.
//
//   gst-launch-1.0 mvdtestsrc num-buffers=10 ! mvddemux name=d d.texture_0 ! queue ! fakesink
//       d.depth_0 ! queue ! filesink location=depth.raw
#include <gst/base/gstflowcombiner.h>

#include "gst/element.h"
#include "gst/raw.h"

namespace mvd::gst {
namespace {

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
    RawFormat format;
  };

  GstStateChangeReturn change_state(GstStateChange transition) {
    const GstStateChangeReturn result = parent<GstElementClass>().change_state(element(), transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
      gst_flow_combiner_clear(flows_.get());
      for (const auto& [address, output] : std::exchange(outputs_, {})) gst_element_remove_pad(element(), output.pad);
      input_ = {};
    }
    return result;
  }

  bool sink_event(Ref<GstEvent> event) {
    switch (GST_EVENT_TYPE(event.get())) {
      case GST_EVENT_CAPS:
        input_ = RawFormat::of(caps_in(event.get()));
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

  Output add_output(int view, GstMvdRole role, const RawFormat& format) {
    const char* kind = role == GST_MVD_DEPTH ? "depth_" : "texture_";
    GstPad* pad = gst_pad_new_from_template(gst_element_get_pad_template(element(), text(kind, "%u").c_str()),
                                            text(kind, view).c_str());
    gst_pad_use_fixed_caps(pad);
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

  RawFormat format_of(const RawPicture& picture) const {
    RawFormat format = {picture.info};
    format.info.fps_n = input_.info.fps_n;
    format.info.fps_d = input_.info.fps_d;
    return format;
  }

  void add_outputs(const RawViews& views) {
    const bool first = outputs_.empty();
    for (int view = 0; view < views.count(); ++view) {
      for (const GstMvdRole role : {GST_MVD_TEXTURE, GST_MVD_DEPTH}) {
        const RawPicture picture = views.picture(view, role);
        if (picture.buffer && !outputs_.contains({view, role})) {
          outputs_.emplace(std::pair(view, role), add_output(view, role, format_of(picture)));
        }
      }
    }
    if (first) gst_element_no_more_pads(element());
  }

  GstFlowReturn chain(Ref<GstBuffer> buffer) {
    if (!input_.info.finfo) return GST_FLOW_NOT_NEGOTIATED;
    const RawViews views(buffer.get(), input_);
    add_outputs(views);
    GstFlowReturn flow = GST_FLOW_OK;
    for (auto& [address, output] : outputs_) {
      const RawPicture picture = views.picture(address.first, address.second);
      if (!picture.buffer) {
        if (GST_BUFFER_PTS_IS_VALID(buffer.get())) {
          gst_pad_push_event(output.pad, gst_event_new_gap(buffer->pts, buffer->duration));
        }
        continue;
      }
      const RawFormat format = format_of(picture);
      if (format != std::exchange(output.format, format)) gst_pad_set_caps(output.pad, format.caps().get());
      Ref<GstBuffer> alone = picture_alone(picture.buffer);
      copy_times_and_flags(buffer.get(), alone.get());
      flow = gst_flow_combiner_update_pad_flow(flows_.get(), output.pad, gst_pad_push(output.pad, alone.release()));
    }
    return flow;
  }

  GstPad* sink_;
  RawFormat input_;
  std::map<std::pair<int, GstMvdRole>, Output> outputs_;
  std::unique_ptr<GstFlowCombiner, decltype(&gst_flow_combiner_free)> flows_{gst_flow_combiner_new(),
                                                                             gst_flow_combiner_free};
};

}  // namespace

ElementType mvddemux() {
  return {
      .name = "mvddemux",
      .long_name = "Video plus depth demuxer",
      .classification = "Filter/Video",
      .description = "Splits raw MVD into its textures and depth maps",
      .base_class = GST_TYPE_ELEMENT,
      .pads = {{"sink", GST_PAD_SINK, raw_caps()},
               {"texture_%u", GST_PAD_SRC, raw_caps(), GST_PAD_SOMETIMES},
               {"depth_%u", GST_PAD_SRC, GST_VIDEO_CAPS_MAKE("{ GRAY16_LE, GRAY16_BE, GRAY8 }"), GST_PAD_SOMETIMES}},
      .create = create<Demux>,
      .override_methods = Demux::override_methods,
  };
}

}  // namespace mvd::gst
