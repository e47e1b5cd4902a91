// SPDX-License-Identifier: LGPL-2.1-or-later
// mvdrtpsrc receives what mvdrtpsink sends, and gives H.264 or H.265 for mvddec. Its request pad `audio` gives raw
// sound, in step with the pictures. It takes one sender at a time, and any other once that one has been silent for a
// second.
//
// To hear another machine, give this one's address as `bind-address`.
//
//   gst-launch-1.0 mvdrtpsrc port=5010 ! mvddec ! vsrssynth ! videoconvert ! fakesink num-buffers=5
//       mvdtestsrc is-live=true num-buffers=150 ! disparitylosslessenc ! mvdrtpsink port=5010
#include <gio/gio.h>

#include <atomic>
#include <future>

#include "gst/link/reception.h"
#include "gst/stats.h"

namespace mvd::gst {
namespace {

class RtpSource : public Element {
 public:
  explicit RtpSource(GstElement* element) : Element(element), pictures_(add_ghost_pad(element, "src")) {
    gst_bin_set_suppressed_flags(as<GstBin>(),
                                 static_cast<GstElementFlags>(GST_ELEMENT_FLAG_SOURCE | GST_ELEMENT_FLAG_SINK));
    GST_OBJECT_FLAG_SET(element, GST_ELEMENT_FLAG_SOURCE);
    gst_pad_set_query_function(pictures_, answer_latency);
    publish_stats(*this, Reception::no_counts());
  }

  static void override_methods(gpointer klass) {
    auto* methods = static_cast<GstElementClass*>(klass);
    override_with<&RtpSource::change_state>(methods->change_state);
    override_with<&RtpSource::send_event>(methods->send_event);
    override_with<&RtpSource::handle_message>(static_cast<GstBinClass*>(klass)->handle_message);
    methods->request_new_pad = [](GstElement* element, GstPadTemplate* kind, const gchar* name, const GstCaps* caps) {
      GstPad* pad = request_sound_pad(element, kind, name, caps);
      if (pad) gst_pad_set_query_function(pad, answer_latency);
      return pad;
    };
    methods->release_pad = [](GstElement* element, GstPad* pad) { gst_element_remove_pad(element, pad); };
  }

 private:
  // It is the same whether or not there is a sender yet.
  static gboolean answer_latency(GstPad* pad, GstObject* parent, GstQuery* query) {
    if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY) return gst_pad_query_default(pad, parent, query);
    const SettingsStore& store = of(parent).settings;
    const int latency = store.in_force<ReceiverSettings>().latency_ms(store.in_force<LinkSettings>().link);
    gst_query_set_latency(query, TRUE, latency * GST_MSECOND, GST_CLOCK_TIME_NONE);
    return TRUE;
  }

  GstStateChangeReturn change_state(GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) listen();
    // The running time stands still in a pause, and the sender's does not.
    if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED) was_paused_ = true;
    const GstStateChangeReturn result = parent<GstElementClass>().change_state(element(), transition);
    const bool has_failed = transition == GST_STATE_CHANGE_READY_TO_PAUSED && result == GST_STATE_CHANGE_FAILURE;
    if (has_failed || GST_STATE_TRANSITION_NEXT(transition) <= GST_STATE_READY) {
      sockets_.reset();
      reception_.reset();
      retiring_.clear();
      settings.let_go<LinkSettings>();
      settings.let_go<ReceiverSettings>();
    }
    return result;
  }

  // Nothing inside takes an event from outside, but for the sockets at the end of the stream.
  bool send_event(GstEvent* event) {
    const Ref<GstEvent> owned(event);
    return GST_EVENT_TYPE(event) == GST_EVENT_EOS && sockets_ &&
           gst_element_send_event(sockets_->bin(), gst_event_ref(event));
  }

  // A depayloader drops a packet that it cannot read, and calls that an error. Anyone may send one.
  void handle_message(GstMessage* message) {
    if (GST_MESSAGE_TYPE(message) != GST_MESSAGE_ERROR ||
        !g_str_has_suffix(GST_MESSAGE_SRC_NAME(message), "depayloader")) {
      return parent<GstBinClass>().handle_message(as<GstBin>(), message);
    }
    gst_message_unref(message);
    warn_once("packet-unreadable"_note, "A packet cannot be read, and is dropped.");
  }

  void listen() {
    // A key frame arrives as one burst.
    constexpr int kSocketBytes = 4'000'000;
    settings.hold<LinkSettings>();
    settings.hold<ReceiverSettings>();
    const auto link = settings.in_force<LinkSettings>();
    require(!link.bind_address.empty(), Fault::Settings, "bind-address is empty.");
    std::vector<int> offsets = {kMediaPort};
    if (link.link == LinkKind::TwoWay) offsets.push_back(kReportPort);
    if (link.link == LinkKind::OneWay) offsets.insert(offsets.end(), {kColumnPort, kRowPort});
    if (sound_pad_of(element())) offsets.push_back(kSoundPort);
    // Two receivers at one unicast port would each miss the other's packets.
    GInetAddress* address = g_inet_address_new_from_string(link.bind_address.c_str());
    const bool is_shared = address && g_inet_address_get_is_multicast(address);
    if (address) g_object_unref(address);

    std::string description;
    for (const int offset : offsets) description += text(" udpsrc name=port", offset, " port=", link.port + offset);
    sockets_ = std::make_unique<StockParts>(element(), description);
    for (const int offset : offsets) {
      const std::string name = text("port", offset);
      g_object_set((*sockets_)[name.c_str()], "address", link.bind_address.c_str(), "reuse", is_shared, "buffer-size",
                   offset == kSoundPort || offset == kReportPort ? 0 : kSocketBytes, nullptr);
      probe(sockets_->pad(name.c_str(), "src"), GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
            [this, offset](GstPadProbeInfo& info) { return take(offset, info); });
    }
    has_ended_ = false;
    publish_stats(*this, Reception::no_counts());
  }

  GstPadProbeReturn take(int port_offset, GstPadProbeInfo& info) {
    if (info.type & GST_PAD_PROBE_TYPE_BUFFER) {
      Ref<GstBuffer> packet(GST_BUFFER(info.data));
      const GstFlowReturn flow = guarded(*this, [&] { return take(port_offset, std::move(packet)); });
      // A flush downstream must not stop the socket.
      GST_PAD_PROBE_INFO_FLOW_RETURN(&info) = flow == GST_FLOW_FLUSHING ? GST_FLOW_OK : flow;
      return GST_PAD_PROBE_HANDLED;
    }
    if (GST_EVENT_TYPE(info.data) == GST_EVENT_EOS && port_offset == kMediaPort) end_stream(GST_EVENT(info.data));
    return GST_PAD_PROBE_OK;
  }

  GstFlowReturn take(int port_offset, Ref<GstBuffer> packet) {
    constexpr std::chrono::seconds kSenderGone(1);
    const std::lock_guard lock(mutex_);
    if (has_ended_) return GST_FLOW_EOS;
    if (port_offset != kMediaPort)
      return reception_ ? reception_->take_other(port_offset, std::move(packet)) : GST_FLOW_OK;
    const std::optional<RtpHeader> header = RtpHeader::of(packet.get());
    if (!header || std::ranges::count(kPictureCarriages, header->payload_type, &PictureCarriage::payload_type) == 0) {
      return GST_FLOW_OK;
    }
    const Origin origin = Origin::of(packet.get());
    const bool is_known = reception_ && reception_->is_sender_of(origin, *header);
    const bool is_free = was_paused_.exchange(false) || !reception_ ||
                         (reception_->silence() > kSenderGone && !(is_known && reception_->continues_with(*header)));
    if (is_free) {
      GST_INFO_OBJECT(element(), "Taking the stream from %s:%d", origin.address.c_str(), origin.port);
      Statistics counts = reception_ ? reception_->counts() : Reception::no_counts();
      retire();
      reception_ = std::make_unique<Reception>(*this, element(), pictures_, sound_pad_of(element()), origin, *header,
                                               std::move(counts));
    } else if (!is_known) {
      warn_once("second-sender"_note,
                "Packets come from a second sender. They are ignored until the first falls silent.");
      return GST_FLOW_OK;
    }
    return reception_->take_media(std::move(packet), *header);
  }

  // On a thread of its own: one sink may hold the old stream's thread until another has had a buffer of the new one.
  void retire() {
    if (!reception_) return;
    reception_->leave();
    std::erase_if(retiring_, [](const std::future<void>& each) {
      return each.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
    retiring_.push_back(std::async(std::launch::async, [old = std::move(reception_)]() mutable { old.reset(); }));
  }

  void end_stream(GstEvent* event) {
    {
      const std::lock_guard lock(mutex_);
      has_ended_ = true;
      retire();
    }
    for (GstPad* pad : {pictures_, sound_pad_of(element())}) {
      if (pad) gst_pad_push_event(pad, gst_event_ref(event));
    }
  }

  GstPad* pictures_;
  std::atomic<bool> was_paused_ = false;
  // Each socket has a thread.
  std::mutex mutex_;
  bool has_ended_ = false;
  std::unique_ptr<Reception> reception_;
  std::vector<std::future<void>> retiring_;
  std::unique_ptr<StockParts> sockets_;
};

}  // namespace

ElementType mvdrtpsrc() {
  ElementType type = {
      .name = "mvdrtpsrc",
      .long_name = "Video plus depth RTP receiver",
      .classification = "Source/Network",
      .description = "Receives coded video plus depth, and sound, over RTP",
      .base_class = GST_TYPE_BIN,
      .pads = {{"src", GST_PAD_SRC, "video/x-h264, alignment = au; video/x-h265, alignment = au", GST_PAD_ALWAYS,
                GST_TYPE_GHOST_PAD},
               {"audio", GST_PAD_SRC, "audio/x-raw", GST_PAD_REQUEST, GST_TYPE_GHOST_PAD}},
      .create = create<RtpSource>,
      .override_methods = RtpSource::override_methods,
  };
  constexpr Changes kStopped = Changes::WhenStopped;
  constexpr int kLongestLatency = 60'000;
  type.properties.string(
      {"host", "On a two-way link, the sender's address (default: where its packets come from)", kStopped},
      &ReceiverSettings::host);
  add_link_properties(type.properties);
  type.properties.number(
      {"latency", "Milliseconds to wait for a missing packet (0 = 150 on a two-way link, 400 one-way, 20 on a LAN)",
       kStopped},
      &ReceiverSettings::latency, 0, kLongestLatency);
  return type;
}

}  // namespace mvd::gst
