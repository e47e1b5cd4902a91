// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/link/reception.h"

#include <gst/net/gstnetaddressmeta.h>

#include "gst/stats.h"

namespace mvd::gst {
namespace {

const PictureCarriage& carriage_for(const RtpHeader& packet) {
  return *std::ranges::find(kPictureCarriages, packet.payload_type, &PictureCarriage::payload_type);
}

}  // namespace

// Parity comes as much as two matrices after its packets.
int ReceiverSettings::latency_ms(LinkKind link) const {
  return latency > 0 ? latency : link == LinkKind::Lan ? 20 : link == LinkKind::TwoWay ? 150 : 400;
}

Origin Origin::of(GstBuffer* packet) {
  const GstNetAddressMeta* meta = gst_buffer_get_net_address_meta(packet);
  if (!meta || !G_IS_INET_SOCKET_ADDRESS(meta->addr)) return {};
  auto* from = G_INET_SOCKET_ADDRESS(meta->addr);
  return {Ref<gchar>(g_inet_address_to_string(g_inet_socket_address_get_address(from))).get(),
          g_inet_socket_address_get_port(from)};
}

std::string Reception::description(const PictureCarriage& carriage, bool has_sound) const {
  const std::string jitter =
      text("rtpjitterbuffer do-lost=true faststart-min-packets=2 latency=", settings_.latency_ms(link_));
  std::string all;
  if (link_ == LinkKind::OneWay) {
    all = "rtpst2022-1-fecdec name=parity ! ";
  } else if (link_ == LinkKind::TwoWay) {
    all = text(kSession, " session.send_rtcp_src ! udpsink name=feedback sync=false async=false port=",
               owner_.settings.in_force<LinkSettings>().port + kFeedbackPort, " ");
  }
  all += text(jitter, " name=jitter ! ", carriage.elements, "depay name=depayloader ! capsfilter name=pictures caps=\"",
              carriage.media, ",alignment=au\"");
  if (has_sound) {
    all += text(" ", jitter,
                " name=sound_jitter ! rtpopusdepay name=sound_depayloader ! opusdec plc=true ! audioconvert "
                "! audioresample name=sound");
  }
  return all;
}

Reception::Reception(Element& owner, GstElement* bin, GstPad* pictures, GstPad* sound, Origin origin,
                     const RtpHeader& first, Statistics counts)
    : owner_(owner),
      link_(owner.settings.in_force<LinkSettings>().link),
      settings_(owner.settings.in_force<ReceiverSettings>()),
      origin_(std::move(origin)),
      first_(first),
      counts_(std::move(counts)),
      parts_(bin, description(carriage_for(first), sound != nullptr), true) {
  ++counts_["senders"];
  std::array<std::string, kRowPort + 1> caps;
  caps[kMediaPort] = text("application/x-rtp,media=video,rtcp-fb-nack-pli=true,clock-rate=", kPictureClockRate,
                          ",encoding-name=", carriage_for(first).encoding, ",payload=", first.payload_type);
  if (link_ == LinkKind::OneWay) {
    inputs_ = {parts_.pad("parity", "sink"), nullptr, parts_.pad("parity", "fec_0"), nullptr,
               parts_.pad("parity", "fec_1")};
    caps[kColumnPort] = caps[kRowPort] = "application/x-rtp";
  } else if (link_ == LinkKind::TwoWay) {
    inputs_ = {parts_.pad("session", "recv_rtp_sink"), parts_.pad("session", "recv_rtcp_sink")};
    // Not in the description, since a link that is made while the session adds this pad would deadlock.
    gst_element_link_pads(parts_["session"], "recv_rtp_src", parts_["jitter"], "sink");
    caps[kReportPort] = "application/x-rtcp";
    set_up_feedback();
  } else {
    inputs_ = {parts_.pad("jitter", "sink")};
  }
  pictures_ = {kPictureClockRate};
  probe(parts_.pad("jitter", "src"), GST_PAD_PROBE_TYPE_BUFFER, [this](GstPadProbeInfo& info) {
    if (const auto header = RtpHeader::of(GST_BUFFER(info.data))) {
      const std::lock_guard lock(mutex_);
      missing_.pass(*header);
    }
    if (sound_.clock_rate > 0) keep_in_step(pictures_, sound_, info);
    return GST_PAD_PROBE_OK;
  });
  gst_ghost_pad_set_target(GST_GHOST_PAD(pictures), parts_.expose("pictures", "src"));
  if (sound) {
    sound_ = {kSoundClockRate};
    inputs_[kSoundPort] = parts_.pad("sound_jitter", "sink");
    caps[kSoundPort] = text("application/x-rtp,media=audio,encoding-name=OPUS,clock-rate=", kSoundClockRate,
                            ",payload=", kSoundPayloadType);
    probe(parts_.pad("sound_jitter", "src"), GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
          [this](GstPadProbeInfo& info) {
            keep_in_step(sound_, pictures_, info);
            return GST_PAD_PROBE_OK;
          });
    gst_ghost_pad_set_target(GST_GHOST_PAD(sound), parts_.expose("sound", "src"));
  }
  require(gst_element_set_state(parts_.bin(), GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE, Fault::Resource,
          "The link cannot answer its sender. Check host.");
  for (size_t offset = 0; offset < inputs_.size(); ++offset) {
    if (inputs_[offset]) open_stream(inputs_[offset], caps[offset]);
  }
  ticker_.emplace([this] { return tick(); });
}

Reception::~Reception() {
  ticker_.reset();
}

void Reception::leave() {
  ticker_.reset();
  parts_.leave();
}

void Reception::set_up_feedback() {
  g_object_set(parts_["feedback"], "host", (settings_.host.empty() ? origin_.address : settings_.host).c_str(),
               nullptr);
  feedback_ = parts_.pad("feedback", "sink");
  probe(parts_.pad("session", "send_rtcp_src"), GST_PAD_PROBE_TYPE_BUFFER, [this](GstPadProbeInfo& info) {
    uint32_t ssrc = 0;
    gst_buffer_extract(GST_BUFFER(info.data), 4, &ssrc, sizeof ssrc);
    const std::lock_guard lock(mutex_);
    own_ssrc_ = GUINT32_FROM_BE(ssrc);
    return GST_PAD_PROBE_OK;
  });
  // The session passes a decoder's request for a key frame on only if it names a stream.
  probe(parts_.pad("jitter", "sink"), GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, [this](GstPadProbeInfo& info) {
    if (gst_video_event_is_force_key_unit(GST_EVENT(info.data))) {
      info.data = gst_event_make_writable(GST_EVENT(info.data));
      gst_structure_set(gst_event_writable_structure(GST_EVENT(info.data)), "ssrc", G_TYPE_UINT, first_.ssrc, "payload",
                        G_TYPE_UINT, first_.payload_type, nullptr);
    }
    return GST_PAD_PROBE_OK;
  });
}

Statistics Reception::no_counts() {
  Statistics counts;
  for (const char* name :
       {"senders", "packets", "bytes", "lost-packets", "late-packets", "recovered-frames", "late-frames", "requests"}) {
    counts[name] = 0;
  }
  return counts;
}

Statistics Reception::counts() {
  const std::lock_guard lock(mutex_);
  return counts_;
}

// Every sender on a one-way link has the SSRC 0.
bool Reception::is_sender_of(const Origin& origin, const RtpHeader& packet) const {
  return origin == origin_ && packet.ssrc == first_.ssrc && packet.payload_type == first_.payload_type;
}

bool Reception::continues_with(const RtpHeader& packet) {
  const std::lock_guard lock(mutex_);
  return missing_.continues_with(packet.number);
}

LinkClock::duration Reception::silence() {
  const std::lock_guard lock(mutex_);
  return LinkClock::now() - last_heard_;
}

GstFlowReturn Reception::take_media(Ref<GstBuffer> packet, const RtpHeader& header) {
  std::unique_lock lock(mutex_);
  last_heard_ = LinkClock::now();
  has_said_silence_ = false;
  ++counts_["packets"];
  counts_["bytes"] += gst_buffer_get_size(packet.get());
  const MissingPackets::Arrival arrival = missing_.arrive(header);
  lock.unlock();
  if (arrival == MissingPackets::Arrival::Unneeded) return GST_FLOW_OK;
  if (arrival == MissingPackets::Arrival::AfterGap && feedback_) ticker_->wake();
  return gst_pad_chain(inputs_[kMediaPort], packet.release());
}

GstFlowReturn Reception::take_other(int port_offset, Ref<GstBuffer> packet) {
  if (!inputs_[port_offset] || Origin::of(packet.get()).address != origin_.address) return GST_FLOW_OK;
  if (port_offset == kSoundPort) {
    const std::optional<RtpHeader> header = RtpHeader::of(packet.get());
    if (!header || header->payload_type != kSoundPayloadType) return GST_FLOW_OK;
    const std::lock_guard lock(mutex_);
    if (!sound_ssrc_) sound_ssrc_ = header->ssrc;
    if (sound_ssrc_ != header->ssrc) return GST_FLOW_OK;
  }
  const GstFlowReturn flow = gst_pad_chain(inputs_[port_offset], packet.release());
  // A report or parity that makes no sense is no reason to stop.
  return port_offset == kSoundPort ? flow : GST_FLOW_OK;
}

// Each jitter buffer times its medium by when it arrives, and so takes the two encoders' delays for a difference in
// time. The RTP timestamps of both are on one clock, so both get one offset: the later medium's. That is followed
// slowly, because a jitter buffer's own jumps at every stall.
void Reception::keep_in_step(Medium& own, const Medium& other, GstPadProbeInfo& info) {
  // Timestamps of 32 bits at either rate wrap after a whole number of these.
  constexpr int64_t kCommonWrap = (int64_t{1} << 32) * GST_SECOND / 720'000;
  // Beyond this, the sender is some other program, whose timestamps start at random.
  constexpr int64_t kLongestDelay = 3 * GST_SECOND;
  constexpr int kSecondsToMoveOne = 30;
  const auto ahead = [](int64_t later, int64_t earlier) {
    return ((later - earlier) % kCommonWrap + kCommonWrap + kCommonWrap / 2) % kCommonWrap - kCommonWrap / 2;
  };
  if (!(info.type & GST_PAD_PROBE_TYPE_BUFFER)) return delay_loss(own, info);
  GstBuffer* packet = GST_BUFFER(info.data);
  const std::optional<RtpHeader> header = RtpHeader::of(packet);
  if (!header || !GST_BUFFER_PTS_IS_VALID(packet)) return;
  const auto sent = static_cast<int64_t>(gst_util_uint64_scale_int(header->timestamp, GST_SECOND, own.clock_rate));
  const std::lock_guard lock(mutex_);
  own.offset = static_cast<int64_t>(packet->pts) - sent;
  if (!other.offset) return;
  const int64_t lead = ahead(*other.offset, *own.offset);
  if (!common_offset_ && std::abs(lead) > kLongestDelay) return;
  const int64_t wanted = *own.offset + std::max<int64_t>(lead, 0);
  const LinkClock::time_point now = LinkClock::now();
  const int64_t step = std::chrono::nanoseconds(now - std::exchange(offset_moved_, now)).count() / kSecondsToMoveOne;
  common_offset_ = common_offset_ ? *common_offset_ + std::clamp(ahead(wanted, *common_offset_), -step, step) : wanted;
  own.delay = ahead(*common_offset_, *own.offset);
  info.data = packet = gst_buffer_make_writable(packet);
  packet->pts = std::max<int64_t>(static_cast<int64_t>(packet->pts) + own.delay, 0);
}

// The sound's decoder fills in what was lost at this event's time.
void Reception::delay_loss(const Medium& medium, GstPadProbeInfo& info) {
  guint64 time = 0;
  if (!gst_event_has_name(GST_EVENT(info.data), "GstRTPPacketLost") ||
      !gst_structure_get_uint64(gst_event_get_structure(GST_EVENT(info.data)), "timestamp", &time) ||
      !GST_CLOCK_TIME_IS_VALID(time)) {
    return;
  }
  const std::lock_guard lock(mutex_);
  time = std::max<int64_t>(static_cast<int64_t>(time) + medium.delay, 0);
  info.data = gst_event_make_writable(GST_EVENT(info.data));
  gst_structure_set(gst_event_writable_structure(GST_EVENT(info.data)), "timestamp", G_TYPE_UINT64, time, nullptr);
}

std::chrono::milliseconds Reception::tick() {
  constexpr std::chrono::milliseconds kIdle(50);
  constexpr std::chrono::seconds kLongestSilence(2);
  constexpr std::chrono::seconds kPatienceForSound(3);
  std::unique_lock lock(mutex_);
  const bool is_silent = LinkClock::now() - last_heard_ > kLongestSilence;
  const std::vector<uint16_t> wanted = feedback_ && !is_silent ? missing_.wanted() : std::vector<uint16_t>();
  Ref<GstBuffer> request = own_ssrc_ && !wanted.empty() ? request_packet(*own_ssrc_, first_.ssrc, wanted) : nullptr;
  if (request) counts_["requests"] += wanted.size();
  const bool has_fallen_silent = is_silent && !std::exchange(has_said_silence_, true);
  const bool lacks_sound = sound_.clock_rate > 0 && !sound_ssrc_ && last_heard_ - started_ > kPatienceForSound;
  publish_stats(owner_, counts_);
  lock.unlock();
  if (request) gst_pad_chain(feedback_, request.release());
  if (has_fallen_silent) {
    owner_.warn("link-silent"_note, text("The sender at ", origin_.address, " has fallen silent, and is waited for."));
  }
  if (lacks_sound) {
    owner_.warn_once("sound-missing"_note,
                     "The audio pad is in use, but the sender sends no sound. Give it some, or leave the pad out.");
  }
  return wanted.empty() ? kIdle : kRequestInterval;
}

}  // namespace mvd::gst
