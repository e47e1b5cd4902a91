// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdmux joins textures, depth maps, infrared and confidence into raw MVD, without copying them.
//
// With pace=base, each frame of texture_0, or else depth_0, goes out with the frame of every other input that is
// nearest in running time; inputs of one rate stay paired in order through jitter. The output ends when that input
// does. With pace=all, every picture of every input goes out once, and the output ends with the last input. Either way,
// an input that has no new picture gives its last one again, marked as a repeat. A live input that is silent for a
// second gets a warning, and `max-age` limits how long its last picture stands in.
//
// An input that is raw MVD itself gives its view 0, with its depth format and camera. On a texture pad it brings its
// depth along, unless there is a depth pad.
//
//   gst-launch-1.0 mvdmux name=m ! disparitylosslessenc ! fakesink videotestsrc num-buffers=10 ! m.texture_0
//       mvdtestsrc texture=false num-buffers=10 ! m.depth_0
#include <gst/base/gstaggregator.h>

#include "common/base/limits.h"
#include "common/geometry/depth_settings.h"
#include "common/geometry/rig_settings.h"
#include "gst/element.h"
#include "gst/joined_frame.h"
#include "gst/pairing.h"
#include "gst/silence_watch.h"
#include "gst/times.h"
#include "gst/unlinked_pad_watch.h"
#include "gst/viewpoint.h"

namespace mvd::gst {
namespace {

struct MuxSettings {
  Pace pace = Pace::Base;
  guint64 max_age = 0;
};

class Mux : public Element {
 public:
  using Element::Element;

  static void override_methods(gpointer klass) {
    auto* methods = static_cast<GstAggregatorClass*>(klass);
    override_with<&Mux::create_pad>(methods->create_new_pad);
    override_with<&Mux::sink_event>(methods->sink_event);
    override_with<&Mux::before_queue>(methods->sink_event_pre_queue);
    override_with<&Mux::propose_allocation>(methods->propose_allocation);
    override_with<&Mux::next_time>(methods->get_next_time);
    override_with<&Mux::aggregate>(methods->aggregate);
    override_with<&Mux::start>(methods->start);
    override_with<&Mux::flush>(methods->flush);
    override_with<&Mux::stop>(methods->stop);
    // The caps follow the base input.
    methods->negotiate = [](GstAggregator* /*aggregator*/) -> gboolean { return TRUE; };
  }

 private:
  // In the order of their views, textures first.
  using Pads = std::map<Address, Ref<GstPad>>;

  Pads pads() const {
    Pads pads;
    GST_OBJECT_LOCK(element());
    for (GList* pad = element()->sinkpads; pad; pad = pad->next) {
      pads.emplace(Address::of(pad->data), GST_PAD(gst_object_ref(pad->data)));
    }
    GST_OBJECT_UNLOCK(element());
    return pads;
  }

  GstAggregatorPad* create_pad(GstPadTemplate* pad_template, const gchar* name, const GstCaps* /*caps*/) {
    const std::string_view pattern = GST_PAD_TEMPLATE_NAME_TEMPLATE(pad_template);
    const std::string_view prefix = pattern.substr(0, pattern.find('%'));
    for (int view = 0; view < kMaxViews; ++view) {
      const std::string candidate = text(prefix, view);
      if (name && name != pattern && name != candidate) continue;
      if (Ref<GstPad>(gst_element_get_static_pad(element(), candidate.c_str()))) continue;
      auto* pad = GST_PAD(g_object_new(GST_TYPE_AGGREGATOR_PAD, "name", candidate.c_str(), "direction", GST_PAD_SINK,
                                       "template", pad_template, nullptr));
      // Made now, before any other thread asks for it.
      PairedInput::of(pad);
      return GST_AGGREGATOR_PAD(pad);
    }
    return nullptr;
  }

  std::optional<DepthKind> luma_kind() const {
    const int kind = settings.get<RigSettings>().depth_kind;
    return kind == RigSettings::kAsInput ? std::nullopt : std::optional(static_cast<DepthKind>(kind));
  }

  GstFlowReturn before_queue(GstAggregatorPad* pad, GstEvent* event) {
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) unlinked_.start(*this, element(), pads().begin()->first.pad_name());
    return parent<GstAggregatorClass>().sink_event_pre_queue(as<GstAggregator>(), pad, event);
  }

  // The pictures go on uncopied, so a camera's pool needs what downstream holds, besides the one held and the one
  // queued.
  bool propose_allocation(GstAggregatorPad* /*pad*/, GstQuery* /*decided*/, GstQuery* query) {
    constexpr guint kKeptHere = 2;
    GstCaps* caps = nullptr;
    gst_query_parse_allocation(query, &caps, nullptr);
    if (!caps) return false;
    const Ref<GstQuery> onward(gst_query_new_allocation(caps, FALSE));
    guint downstream = 0;
    if (gst_pad_peer_query(as<GstAggregator>()->srcpad, onward.get()) &&
        gst_query_get_n_allocation_pools(onward.get())) {
      gst_query_parse_nth_allocation_pool(onward.get(), 0, nullptr, nullptr, &downstream, nullptr);
    }
    gst_query_add_allocation_pool(query, nullptr, RawFormat::of(caps).info.size, kKeptHere + downstream, 0);
    return true;
  }

  bool sink_event(GstAggregatorPad* pad, GstEvent* event) {
    Ref<GstEvent> owned(event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
      const RawFormat format = RawFormat::of(caps_in(event));
      GST_INFO_OBJECT(pad, "Input is %" GST_PTR_FORMAT, caps_in(event));
      const bool is_luma = luma_kind() && GST_VIDEO_INFO_IS_YUV(&format.info);
      if (Address::of(pad).role == Role::Depth && format.views == 0 && !is_luma) depth_bits_of(format.info);
      PairedInput::of(GST_PAD(pad)).set_format(format);
      PairedInput::of(GST_PAD(pad)).is_live = peer_is_live(GST_PAD(pad));
      if (PairedInput::of(GST_PAD(pad)).is_live) silence_.start(*this, element());
      announce_latency();
    }
    return parent<GstAggregatorClass>().sink_event(as<GstAggregator>(), pad, owned.release());
  }

  // A frame's nearest partner may come half of the partner's period after it.
  void announce_latency() {
    int64_t latency = 0;
    const Pads inputs = pads();
    for (const auto& [address, pad] : inputs) {
      if (address == inputs.begin()->first && pairing_.pace() == Pace::Base) continue;
      latency = std::max(latency, PairedInput::of(pad.get()).period() / 2);
    }
    gst_aggregator_set_latency(as<GstAggregator>(), latency, latency);
  }

  void load_rig() {
    rig_.emplace(settings.get<RigSettings>(), pipeline_backends());
    checked_layout_ = {};
  }

  bool start() {
    settings.take_changed();
    load_rig();
    pairing_ = Pairing(settings.get<MuxSettings>().pace);
    return true;
  }

  GstFlowReturn flush() {
    for (const auto& [address, pad] : pads()) PairedInput::of(pad.get()).forget();
    pairing_ = Pairing(pairing_.pace());
    return GST_FLOW_OK;
  }

  bool stop() {
    unlinked_.stop();
    silence_.stop();
    flush();
    output_ = {};
    frames_ = 0;
    return true;
  }

  // When a live pipeline stops waiting for the other inputs. With pace=all, one that has not started is waited for.
  GstClockTime next_time() {
    GstClockTime earliest = GST_CLOCK_TIME_NONE;
    for (const auto& [address, pad] : pads()) {
      const PairedInput& input = PairedInput::of(pad.get());
      const GstClockTime time = input.next_time();
      if (pairing_.pace() == Pace::Base) return time;
      if (!input.held() && !GST_CLOCK_TIME_IS_VALID(time) && !input.has_ended()) return GST_CLOCK_TIME_NONE;
      earliest = std::min(earliest, time);
    }
    return earliest;
  }

  GstFlowReturn aggregate(gboolean timed_out) {
    const Pads inputs = pads();
    require(!inputs.empty() && inputs.begin()->first <= Address{0, Role::Depth}, Fault::Settings,
            "View 0 has no input. Link texture_0 or depth_0.");
    std::vector<PictureQueue*> queues;
    for (const auto& [address, pad] : inputs) queues.push_back(&PairedInput::of(pad.get()));
    const Pairing::Step step = pairing_.step(queues, timed_out);
    switch (step.kind) {
      case Pairing::Step::Kind::Wait:
        return GST_AGGREGATOR_FLOW_NEED_DATA;
      case Pairing::Step::Kind::Frame:
        return push(inputs, step.time ? *step.time : GST_CLOCK_TIME_NONE);
      case Pairing::Step::Kind::Incomplete:
        GST_DEBUG_OBJECT(element(), "Dropping a frame, as an input has not started");
        warn_once("input-not-started"_note,
                  "Frames are dropped until every live input has started. With pace=all they wait.");
        return GST_FLOW_OK;
      case Pairing::Step::Kind::End:
        break;
    }
    for (const auto& [address, pad] : inputs) {
      if (PairedInput::of(pad.get()).peek()) report_drop(address, inputs.begin()->first);
    }
    silence_.stop();
    return GST_FLOW_EOS;
  }

  void report_drop(Address dropped, Address base) const {
    GST_DEBUG_OBJECT(element(), "Dropping pictures of %s", dropped.pad_name().c_str());
    warn_once("pictures-dropped"_note,
              text("Pictures of ", dropped.pad_name(), " are dropped, because ", base.pad_name(),
                   " has none of their time. Set pace=all to keep every picture."));
  }

  bool is_stale(const PairedInput& input, GstClockTime now) const {
    const guint64 max_age = settings.get<MuxSettings>().max_age;
    const std::optional<int64_t> taken = input.state.held_time;
    return max_age > 0 && input.repeats() && taken && GST_CLOCK_TIME_IS_VALID(now) &&
           now - std::min<GstClockTime>(*taken, now) > max_age;
  }

  GstFlowReturn push(const Pads& inputs, GstClockTime running_time) {
    if (settings.take_changed()) load_rig();
    std::vector<Address> addresses;
    std::vector<JoinedFrame::Input> held;
    for (const auto& [address, pad] : inputs) {
      PairedInput& input = PairedInput::of(pad.get());
      addresses.push_back(address);
      // A flush has emptied the pad meanwhile.
      if (input.state.holds && !input.held()) return GST_AGGREGATOR_FLOW_NEED_DATA;
      if (!input.held()) {
        warn_once("input-empty"_note,
                  text(address.pad_name(), " has ended without a picture, so the frames go on without it."));
        continue;
      }
      GST_DEBUG_OBJECT(pad.get(), "The frame at %" GST_TIME_FORMAT " %s the picture of %" GST_TIME_FORMAT,
                       GST_TIME_ARGS(running_time), input.repeats() ? "repeats" : "takes",
                       GST_TIME_ARGS(input.held()->pts));
      if (input.dropped() > 0) report_drop(address, inputs.begin()->first);
      // A repeat is news here if the picture that it repeats was dropped.
      const auto repeat = input.repeats() || input.dropped() > 0 ? std::optional(input.repeats()) : std::nullopt;
      RawFormat format = input.held_format();
      if (format.views == 0) format.base = to_api(address.role);
      held.push_back({address, input.held(), format, repeat, is_stale(input, running_time)});
      if (input.inspector.is_due()) inspect_history(*this, input.held(), format);
    }

    JoinedFrame frame(held, addresses, luma_kind());
    const PairedInput& base = PairedInput::of(inputs.begin()->second.get());
    rig_->apply(frame.layout, frame.geometry,
                frame_number(base.held_stream_time(), base.held_format().info, frames_++));
    if (std::exchange(checked_layout_, frame.layout) != frame.layout) {
      warn_of(rig_->notes(frame.layout, frame.geometry));
    }

    frame.leave_out_stale_pictures();
    RawFormat format = frame.format();
    Ref<GstBuffer> buffer = frame.buffer();
    if (pairing_.pace() == Pace::All) {
      keep_up_with_fastest(held, format.info);
      buffer->duration = format.info.fps_n > 0 ? duration_of(1, format.frame_rate()) : GST_CLOCK_TIME_NONE;
      if (base.repeats()) GST_BUFFER_FLAG_UNSET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
    }
    if (format != std::exchange(output_, format)) {
      GST_INFO_OBJECT(element(), "Output is %" GST_PTR_FORMAT, format.caps().get());
      gst_aggregator_set_src_caps(as<GstAggregator>(), format.caps().get());
      inspector_.restart();
    }
    inspector_.inspect(*this, buffer.get(), format);
    return finish_at(as<GstAggregator>(), std::move(buffer), running_time);
  }

  static void keep_up_with_fastest(const std::vector<JoinedFrame::Input>& inputs, GstVideoInfo& output) {
    for (const JoinedFrame::Input& input : inputs) {
      const GstVideoInfo& own = input.format.info;
      if (gst_util_fraction_compare(own.fps_n, own.fps_d, output.fps_n, output.fps_d) <= 0) continue;
      output.fps_n = own.fps_n;
      output.fps_d = own.fps_d;
    }
  }

  Pairing pairing_;
  RawFormat output_;
  int64_t frames_ = 0;
  std::optional<RigOverrides> rig_;
  // The layout for which the rig has been checked.
  Layout checked_layout_;
  Inspector inspector_;
  UnlinkedPadWatch unlinked_;
  SilenceWatch silence_;
};

}  // namespace

ElementType mvdmux() {
  constexpr const char* kDeepYuv =
      GST_VIDEO_CAPS_MAKE("{ I420_10LE, I422_10LE, Y444_10LE, I420_12LE, I422_12LE, Y444_12LE, Y444_16LE }");
  ElementType type = {
      .name = "mvdmux",
      .long_name = "Video plus depth muxer",
      .classification = "Filter/Video",
      .description = "Pairs textures and depth maps by time into raw MVD",
      .base_class = GST_TYPE_AGGREGATOR,
      .pads = {{"texture_%u", GST_PAD_SINK, text(GST_VIDEO_CAPS_MAKE("I420"), "; ", raw_caps()), GST_PAD_REQUEST,
                GST_TYPE_AGGREGATOR_PAD},
               {"depth_%u", GST_PAD_SINK, text(raw_or_float_caps(), "; ", kDeepYuv), GST_PAD_REQUEST,
                GST_TYPE_AGGREGATOR_PAD},
               {"infrared_%u", GST_PAD_SINK, kGreyCaps, GST_PAD_REQUEST, GST_TYPE_AGGREGATOR_PAD},
               {"confidence_%u", GST_PAD_SINK, kGreyCaps, GST_PAD_REQUEST, GST_TYPE_AGGREGATOR_PAD},
               {"src", GST_PAD_SRC, raw_or_float_caps(), GST_PAD_ALWAYS, GST_TYPE_AGGREGATOR_PAD}},
      .create = create<Mux>,
      .override_methods = Mux::override_methods,
  };
  Choices kinds = {"MuxDepthFormat", depth_kinds().values};
  kinds.values.emplace_back(RigSettings::kAsInput, "auto", "As the input says; else metric at 16 bits, inverse at 8");
  Properties& properties = type.properties;
  properties.choice({"pace", "Which pictures make a frame", Changes::WhenStopped}, &MuxSettings::pace,
                    {"Pace",
                     {{Pace::Base, "base", "Those of texture_0, or else depth_0; other pads' may be dropped"},
                      {Pace::All, "all", "Every picture of every pad, once"}}});
  properties.add(
      {[] {
         return g_param_spec_uint64(
             "max-age", "max-age",
             "Nanoseconds for which a picture may stand in as a repeat; after that the frame has none (0 = no limit)",
             0, G_MAXINT64, 0,
             static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING));
       },
       [](const SettingsStore& store, GValue* to) { g_value_set_uint64(to, store.get<MuxSettings>().max_age); },
       [](SettingsStore& store, const GValue* from) { store.set(&MuxSettings::max_age, g_value_get_uint64(from)); }});
  properties.choice({"depth-format", "What a depth value means; once it is set, depth pads also read the luma of YUV"},
                    &RigSettings::depth_kind, kinds);
  properties.number({"depth-scale", "Stored units per metre or per pixel (0 = the input's, or 1000 and 1)"},
                    &RigSettings::depth_scale, 0, G_MAXDOUBLE);
  properties.number({"z-near", "Distance of inverse depth at full scale (0 = the input's, or 0.5)"},
                    &RigSettings::z_near, -G_MAXDOUBLE, G_MAXDOUBLE);
  properties.number({"z-far", "Distance of inverse depth at zero (0 = the input's, or 10)"}, &RigSettings::z_far,
                    -G_MAXDOUBLE, G_MAXDOUBLE);
  properties.string({"intrinsics", "\"fx,fy,cx,cy\" in pixels of each view's texture, or of its depth if it has none"},
                    &RigSettings::intrinsics);
  properties.string({"calibration", kCalibrationBlurb}, &RigSettings::calibration);
  properties.string({"cameras",
                     "Its cameras by view, with commas between; \"a+b\" gives a view's texture a and its depth b "
                     "(default: in the file's order)"},
                    &RigSettings::cameras);
  return type;
}

}  // namespace mvd::gst
