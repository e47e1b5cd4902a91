// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/link/transmission.h"

#include "gst/coded.h"
#include "gst/stats.h"

namespace mvd::gst {

// The RTP timestamps of both media are the pipeline's running time, so a receiver needs no report to put them in step.
std::string Transmission::description(bool has_sound) const {
  const auto to = [this](const char* name, int offset) {
    return text("udpsink name=", name, " sync=false async=false port=", link_.port + offset);
  };
  std::string all = "clocksync name=pace sync=false ";
  if (link_.link == LinkKind::Lan) {
    all += text("identity name=packets ! ", to("media", kMediaPort));
  } else if (link_.link == LinkKind::OneWay) {
    all += text("identity name=packets ! rtpst2022-1-fecenc name=parity columns=", settings_.matrix,
                " rows=", settings_.matrix, " parity.src ! ", to("media", kMediaPort), " parity.fec_0 ! ",
                to("columns", kColumnPort), " parity.fec_1 ! ", to("rows", kRowPort));
  } else {
    all += text(kSession, " identity name=packets ! session.send_rtp_sink session.send_rtp_src ! ",
                to("media", kMediaPort), " session.send_rtcp_src ! ", to("reports", kReportPort),
                " udpsrc name=feedback caps=application/x-rtcp port=", link_.port + kFeedbackPort,
                " ! session.recv_rtcp_sink");
  }
  if (has_sound) {
    all += text(" audioconvert name=sound_input ! audioresample ! audio/x-raw,rate=", kSoundClockRate,
                ",channels=[1,2] ! opusenc frame-size=10 ! clocksync name=sound_pace sync=false"
                " ! rtpopuspay name=sound_packets perfect-rtptime=false timestamp-offset=0 pt=",
                kSoundPayloadType, " ! ", to("sound", kSoundPort));
  }
  return all;
}

Transmission::Transmission(Element& owner, GstElement* bin, GstPad* pictures, GstPad* sound)
    : owner_(owner),
      link_(owner.settings.get<LinkSettings>()),
      settings_(owner.settings.get<SenderSettings>()),
      pictures_(pictures),
      counts_{{"packets", 0},
              {"bytes", 0},
              {"resent-packets", 0},
              {"round-trip-ms", 0},
              {"bitrate", settings_.max_bitrate}},
      parts_(bin, description(sound != nullptr)) {
  require(
      settings_.max_bitrate == 0 || link_.link == LinkKind::TwoWay, Fault::Settings,
      "max-bitrate follows the receiver's reports, which only link=two-way has. Set the encoder's bitrate instead.");
  require(!settings_.host.empty() && !link_.bind_address.empty(), Fault::Settings, "host or bind-address is empty.");
  for (const char* name : {"media", "columns", "rows", "reports", "sound"}) {
    if (parts_[name]) g_object_set(parts_[name], "host", settings_.host.c_str(), nullptr);
  }
  // The end of the stream does not always reach these, and must not be awaited there.
  for (const char* name : {"columns", "rows", "reports"}) {
    if (parts_[name]) GST_OBJECT_FLAG_UNSET(parts_[name], GST_ELEMENT_FLAG_SINK);
  }
  if (settings_.max_bitrate > 0) follower_.emplace(settings_.max_bitrate);
  publish_stats(owner_, counts_);
  media_ = parts_.pad("media", "sink");
  watch_pictures();
  gst_ghost_pad_set_target(GST_GHOST_PAD(pictures), parts_.expose("pace", "sink"));
  if (!sound) return;
  gst_ghost_pad_set_target(GST_GHOST_PAD(sound), parts_.expose("sound_input", "sink"));
  probe(parts_.pad("sound_input", "sink"), GST_PAD_PROBE_TYPE_BUFFER, [this, sound](GstPadProbeInfo& /*info*/) {
    g_object_set(parts_["sound_pace"], "sync", !peer_is_live(sound), nullptr);
    return GST_PAD_PROBE_REMOVE;
  });
  if (link_.link != LinkKind::Lan) repeat_sound();
}

void Transmission::watch_pictures() {
  probe(parts_.pad("pace", "sink"), GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, [this](GstPadProbeInfo& info) {
    GstEvent* event = GST_EVENT(info.data);
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) guarded(owner_, [&] { prepare_for(caps_in(event)); });
    if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START && follower_ &&
        !request_bitrate(pictures_, settings_.max_bitrate)) {
      owner_.warn_once("rate-not-followed"_note,
                       "max-bitrate has no effect, as there is no encoder of ours with a bitrate before this element.");
    }
    // With no payloader yet, nothing else would pass it on.
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS && !parts_["payloader"])
      gst_pad_send_event(media_, gst_event_ref(event));
    return GST_PAD_PROBE_OK;
  });
  probe(Ref<GstPad>(gst_pad_get_peer(media_)).get(), kBufferProbe,
        [this](GstPadProbeInfo& info) { return send(info); });
  if (link_.link != LinkKind::TwoWay) return;

  g_object_set(parts_["feedback"], "address", link_.bind_address.c_str(), nullptr);
  probe(parts_.pad("packets", "src"), GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, [this](GstPadProbeInfo& info) {
    GstEvent* event = GST_EVENT(info.data);
    guint number = 0;
    if (!gst_event_has_name(event, "GstRTPRetransmissionRequest")) return GST_PAD_PROBE_OK;
    if (gst_structure_get_uint(gst_event_get_structure(event), "seqnum", &number)) resend(number);
    gst_event_unref(event);
    return GST_PAD_PROBE_HANDLED;
  });
  GObject* session = nullptr;
  g_object_get(parts_["session"], "internal-session", &session, nullptr);
  void (*on_report)(GObject*, GObject*, Transmission*) = [](GObject* /*session*/, GObject* source, Transmission* self) {
    self->take_report(source);
  };
  g_signal_connect(session, "on-ssrc-active", G_CALLBACK(on_report), this);
  g_object_unref(session);
}

void Transmission::prepare_for(GstCaps* caps) {
  if (parts_["payloader"]) return;
  const PictureCarriage& carriage = kPictureCarriages[carriage_of(caps) == Carriage::H265];
  GstElement* payloader = gst_element_factory_make(text(carriage.elements, "pay").c_str(), "payloader");
  require(payloader != nullptr, Fault::Resource, carriage.elements,
          "pay is missing. Install GStreamer's good plugins.");
  g_object_set(payloader, "pt", carriage.payload_type, "timestamp-offset", 0, "config-interval", -1, nullptr);
  // SMPTE 2022-1 demands it.
  if (link_.link == LinkKind::OneWay) g_object_set(payloader, "ssrc", 0, nullptr);
  gst_bin_add(GST_BIN(parts_.bin()), payloader);
  gst_element_link_many(parts_["pace"], payloader, parts_["packets"], nullptr);
  gst_element_sync_state_with_parent(payloader);
  // A camera's frames go out at once, and a file's at their own pace.
  g_object_set(parts_["pace"], "sync", !peer_is_live(pictures_), nullptr);
}

// Sound is little beside depth, so each packet goes twice, 10 ms apart, and needs no request.
void Transmission::repeat_sound() {
  probe(parts_.pad("sound_packets", "src"), kBufferProbe,
        [this, sink = parts_.pad("sound", "sink")](GstPadProbeInfo& info) {
          if (last_sound_) gst_pad_chain(sink, last_sound_.release());
          for_each_buffer(info, [this](GstBuffer* packet) { last_sound_.reset(gst_buffer_ref(packet)); });
          return GST_PAD_PROBE_OK;
        });
}

GstPadProbeReturn Transmission::send(GstPadProbeInfo& info) {
  constexpr std::chrono::seconds kPatienceForReports(3);
  constexpr int kTailCopies = 2;
  const bool is_two_way = link_.link == LinkKind::TwoWay;
  GstBuffer* tail = nullptr;
  bool is_unheard = false;
  {
    const std::lock_guard lock(mutex_);
    for_each_buffer(info, [&](GstBuffer* packet) {
      const std::optional<RtpHeader> header = RtpHeader::of(packet);
      ++counts_["packets"];
      counts_["bytes"] += gst_buffer_get_size(packet);
      if (header && is_two_way) sent_.keep(packet, header->number);
      tail = header && header->marker ? packet : nullptr;
    });
    if (!tail) return GST_PAD_PROBE_OK;
    if (!started_) started_ = LinkClock::now();
    is_unheard = is_two_way && !round_trip_ && LinkClock::now() - *started_ > kPatienceForReports;
    if (!sent_.is_lossy() || (follower_ && follower_->is_congested())) tail = nullptr;
    if (tail) counts_["resent-packets"] += kTailCopies;
    publish_stats(owner_, counts_);
  }
  if (is_unheard) {
    owner_.warn_once("link-unanswered"_note,
                     text("No receiver answers from ", settings_.host,
                          ", so nothing that is lost is sent again. If one is "
                          "running on another machine, set bind-address to this machine's own address."));
  }
  // Only a later packet shows a loss, so the loss of a frame's last packets would else show a whole frame later.
  for (int copy = 0; tail && copy < kTailCopies; ++copy) {
    if (info.type & GST_PAD_PROBE_TYPE_BUFFER) {
      gst_pad_chain(media_, gst_buffer_ref(tail));
    } else {
      info.data = gst_buffer_list_make_writable(GST_BUFFER_LIST(info.data));
      gst_buffer_list_add(GST_BUFFER_LIST(info.data), gst_buffer_ref(tail));
    }
  }
  return GST_PAD_PROBE_OK;
}

void Transmission::resend(uint16_t number) {
  constexpr std::chrono::milliseconds kUsualRoundTrip(50);
  std::unique_lock lock(mutex_);
  // Sending again what a full queue has dropped would keep it full.
  if (follower_ && follower_->is_congested()) return;
  Ref<GstBuffer> packet = sent_.answer(number, round_trip_.value_or(kUsualRoundTrip));
  if (!packet) return;
  ++counts_["resent-packets"];
  lock.unlock();
  gst_pad_chain(media_, packet.release());
}

void Transmission::take_report(GObject* source) {
  GstStructure* fields = nullptr;
  g_object_get(source, "stats", &fields, nullptr);
  const Ref<GstStructure> owned(fields);
  gboolean is_own = FALSE;
  guint reporter = 0;
  guint round_trip = 0;
  guint highest = 0;
  gint lost = 0;
  if (!gst_structure_get(fields, "internal", G_TYPE_BOOLEAN, &is_own, "ssrc", G_TYPE_UINT, &reporter, "rb-round-trip",
                         G_TYPE_UINT, &round_trip, "rb-exthighestseq", G_TYPE_UINT, &highest, "rb-packetslost",
                         G_TYPE_INT, &lost, nullptr) ||
      is_own || round_trip == 0) {
    return;
  }
  std::unique_lock lock(mutex_);
  // RTCP counts in 65536ths of a second.
  round_trip_ = duration_cast<LinkClock::duration>(std::chrono::duration<int64_t, std::ratio<1, 65536>>(round_trip));
  counts_["round-trip-ms"] = duration_cast<std::chrono::milliseconds>(*round_trip_).count();
  if (!follower_) return;
  // A receiver that starts again counts afresh.
  if (std::exchange(reporter_, reporter) != reporter) follower_.emplace(settings_.max_bitrate);
  follower_->take({LinkClock::now(), *round_trip_, int64_t{highest} - lost, counts_["packets"], counts_["bytes"]});
  const int rate = follower_->rate();
  const bool has_changed = std::exchange(counts_["bitrate"], rate) != static_cast<uint64_t>(rate);
  lock.unlock();
  if (has_changed) request_bitrate(pictures_, rate);
}

}  // namespace mvd::gst
