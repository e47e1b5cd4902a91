// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdmux joins textures and depth maps into raw MVD, without copying them.
//
// The base input (texture_0, or else depth_0) sets the pace: each of its frames goes out with the frame of every other
// input that is nearest in running time. An input that ends early or stalls holds its last frame; the output ends when
// the base does. An input that is raw MVD itself gives its view 0, with its depth format and camera.
//
//   gst-launch-1.0 mvdmux name=m ! disparitylosslessenc ! fakesink videotestsrc num-buffers=10 ! m.texture_0
//       mvdtestsrc texture=false num-buffers=10 ! m.depth_0
#include <gst/base/gstaggregator.h>

#include <charconv>

#include "common/base/limits.h"
#include "common/geometry/rig_settings.h"
#include "gst/choices.h"
#include "gst/element.h"
#include "gst/geometry.h"
#include "gst/pairing.h"
#include "gst/viewpoint.h"

namespace mvd::gst {
namespace {

struct Address {
  int view = 0;
  GstMvdRole role = GST_MVD_TEXTURE;

  auto operator<=>(const Address&) const = default;
};

Address address_of(gpointer pad) {
  const std::string_view name = GST_OBJECT_NAME(pad);
  Address address = {kMaxViews, name.starts_with("depth") ? GST_MVD_DEPTH : GST_MVD_TEXTURE};
  std::from_chars(name.data() + name.find('_') + 1, name.data() + name.size(), address.view);
  return address;
}

class Mux : public Element {
 public:
  using Element::Element;

  static void override_methods(gpointer klass) {
    auto* methods = static_cast<GstAggregatorClass*>(klass);
    override_with<&Mux::create_pad>(methods->create_new_pad);
    override_with<&Mux::sink_event>(methods->sink_event);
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
  std::map<Address, Ref<GstPad>> pads() const {
    std::map<Address, Ref<GstPad>> pads;
    GST_OBJECT_LOCK(element());
    for (GList* pad = element()->sinkpads; pad; pad = pad->next) {
      pads.emplace(address_of(pad->data), GST_PAD(gst_object_ref(pad->data)));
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
      return GST_AGGREGATOR_PAD(g_object_new(GST_TYPE_AGGREGATOR_PAD, "name", candidate.c_str(), "direction",
                                             GST_PAD_SINK, "template", pad_template, nullptr));
    }
    return nullptr;
  }

  bool sink_event(GstAggregatorPad* pad, GstEvent* event) {
    Ref<GstEvent> owned(event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
      const RawFormat format = RawFormat::of(caps_in(event));
      if (address_of(pad).role == GST_MVD_DEPTH && format.views == 0) depth_bits_of(format.info);
      PairedInput::of(GST_PAD(pad)).set_format(format);
      announce_latency();
    }
    return parent<GstAggregatorClass>().sink_event(as<GstAggregator>(), pad, owned.release());
  }

  // A frame's nearest partner may come half of the partner's period after it.
  void announce_latency() {
    GstClockTime latency = 0;
    const auto inputs = pads();
    for (const auto& [address, pad] : inputs) {
      if (address != inputs.begin()->first) latency = std::max(latency, PairedInput::of(pad.get()).period() / 2);
    }
    gst_aggregator_set_latency(as<GstAggregator>(), latency, latency);
  }

  bool start() {
    settings.take_changed();
    rig_.emplace(settings.get<RigSettings>(), pipeline_backends());
    return true;
  }

  GstFlowReturn flush() {
    for (const auto& [address, pad] : pads()) PairedInput::of(pad.get()).forget();
    return GST_FLOW_OK;
  }

  bool stop() {
    flush();
    output_ = {};
    frames_ = 0;
    return true;
  }

  GstClockTime next_time() {
    const auto inputs = pads();
    return inputs.empty() ? GST_CLOCK_TIME_NONE : PairedInput::of(inputs.begin()->second.get()).next_time();
  }

  GstFlowReturn aggregate(gboolean timed_out) {
    const auto inputs = pads();
    require(!inputs.empty() && inputs.begin()->first.view == 0, Fault::Settings,
            "View 0 has no input. Link texture_0 or depth_0.");
    PairedInput& base = PairedInput::of(inputs.begin()->second.get());
    if (!base.has_next()) return base.has_ended() ? GST_FLOW_EOS : GST_AGGREGATOR_FLOW_NEED_DATA;
    const GstClockTime time = base.next_time();
    bool settled = true;
    bool whole = true;
    for (const auto& [address, pad] : inputs) {
      PairedInput& input = PairedInput::of(pad.get());
      if (&input == &base) continue;
      settled &= input.move_towards(time);
      whole &= input.held() != nullptr || input.has_ended();
    }
    if (!settled && !timed_out) return GST_AGGREGATOR_FLOW_NEED_DATA;
    base.take_next();
    // A flush may have emptied the pad meanwhile.
    if (!base.held()) return GST_AGGREGATOR_FLOW_NEED_DATA;
    // A live input that has not started yet costs the frames until it does.
    return whole ? push(inputs, time) : GST_FLOW_OK;
  }

  GstFlowReturn push(const std::map<Address, Ref<GstPad>>& inputs, GstClockTime running_time) {
    if (settings.take_changed()) rig_.emplace(settings.get<RigSettings>(), pipeline_backends());
    std::map<Address, RawPicture> pictures;
    std::vector<ViewGeometry> geometry(inputs.rbegin()->first.view + 1);
    Layout layout = {std::vector<ViewLayout>(geometry.size())};
    for (const auto& [address, pad] : inputs) {
      const PairedInput& input = PairedInput::of(pad.get());
      if (input.held())
        pictures[address] = read(input, address.role, layout.views[address.view], geometry[address.view]);
    }
    check_limits(layout);
    const PairedInput& pace = PairedInput::of(inputs.begin()->second.get());
    rig_->apply(layout, geometry, frame_number(pace.held_stream_time(), pace.held_format().info, frames_++));

    const auto& [base_address, base] = *pictures.begin();
    const RawFormat format = {base.info, static_cast<int>(geometry.size()), base_address.role};
    if (format != std::exchange(output_, format)) gst_aggregator_set_src_caps(as<GstAggregator>(), format.caps().get());
    Ref<GstBuffer> buffer = picture_alone(base.buffer);
    GstMvdMeta* meta = gst_buffer_add_mvd_meta(buffer.get(), &base.info, format.views, format.base);
    for (int view = 0; view < format.views; ++view) set_geometry(meta, view, geometry[view]);
    for (const auto& [address, picture] : pictures) {
      if (address == base_address) continue;
      gst_mvd_meta_set_picture(meta, address.view, address.role, picture_alone(picture.buffer).get(), &picture.info);
    }
    return finish_at(as<GstAggregator>(), std::move(buffer), running_time);
  }

  static RawPicture read(const PairedInput& input, GstMvdRole role, ViewLayout& shape, ViewGeometry& geometry) {
    RawFormat format = input.held_format();
    if (format.views == 0) format.base = role;
    const RawViews views(input.held(), format);
    RawPicture picture = views.picture(0, role);
    require(picture.buffer != nullptr, Fault::Input,
            role == GST_MVD_DEPTH ? "There is colour where depth should be. Link it to a texture pad."
                                  : "There is depth where colour should be. Link it to a depth pad.");
    picture.info.fps_n = format.info.fps_n;
    picture.info.fps_d = format.info.fps_d;
    const ViewGeometry known = views.geometry(0);
    if (role == GST_MVD_TEXTURE) {
      shape.texture = size_of(picture.info);
      geometry.texture_camera = known.texture_camera;
    } else {
      shape.depth = size_of(picture.info);
      shape.depth_bits = depth_bits_of(picture.info);
      geometry.depth_format = known.depth_format;
      geometry.depth_camera = known.depth_camera;
      if (!geometry.depth_camera.intrinsics) geometry.depth_camera.intrinsics = known.texture_camera.intrinsics;
    }
    return picture;
  }

  RawFormat output_;
  int64_t frames_ = 0;
  std::optional<RigOverrides> rig_;
};

}  // namespace

ElementType mvdmux() {
  ElementType type = {
      .name = "mvdmux",
      .long_name = "Video plus depth muxer",
      .classification = "Filter/Video",
      .description = "Pairs textures and depth maps by time into raw MVD",
      .base_class = GST_TYPE_AGGREGATOR,
      .pads = {{"texture_%u", GST_PAD_SINK, text(GST_VIDEO_CAPS_MAKE("I420"), "; ", raw_caps()), GST_PAD_REQUEST,
                GST_TYPE_AGGREGATOR_PAD},
               {"depth_%u", GST_PAD_SINK, raw_caps(), GST_PAD_REQUEST, GST_TYPE_AGGREGATOR_PAD},
               {"src", GST_PAD_SRC, raw_caps(), GST_PAD_ALWAYS, GST_TYPE_AGGREGATOR_PAD}},
      .create = create<Mux>,
      .override_methods = Mux::override_methods,
  };
  Choices kinds = {"MuxDepthFormat", depth_kinds().values};
  kinds.values.emplace_back(RigSettings::kAsInput, "auto", "As the input says; else metric at 16 bits, inverse at 8");
  Properties& properties = type.properties;
  properties.choice({"depth-format", "What a depth value means"}, &RigSettings::depth_kind, kinds);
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
