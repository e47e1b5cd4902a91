// SPDX-License-Identifier: LGPL-2.1-or-later
// One sender's stream at the receiving end of an RTP link. The next sender gets new elements, which remember nothing.
#pragma once

#include "gst/link/parts.h"
#include "gst/link/repair.h"
#include "gst/ticker.h"

namespace mvd::gst {

struct ReceiverSettings {
  std::string host;
  int latency = 0;

  /// With the link's own in place of 0.
  int latency_ms(LinkKind link) const;
};

/// Where a packet came from.
struct Origin {
  std::string address;
  int port = 0;

  static Origin of(GstBuffer* packet);
  bool operator==(const Origin&) const = default;
};

class Reception {
 public:
  /// Makes its elements in `bin`, behind the ghost pads. `sound` may be null. `counts` are those of earlier senders.
  Reception(Element& owner, GstElement* bin, GstPad* pictures, GstPad* sound, Origin origin, const RtpHeader& first,
            Statistics counts);
  ~Reception();

  /// Cuts it off from the bin. Destroying it then waits for whatever it is still pushing downstream.
  void leave();

  static Statistics no_counts();
  Statistics counts();

  bool is_sender_of(const Origin& origin, const RtpHeader& packet) const;
  bool continues_with(const RtpHeader& packet);
  LinkClock::duration silence();

  /// Of its sender.
  GstFlowReturn take_media(Ref<GstBuffer> packet, const RtpHeader& header);
  /// From anyone, at one of the other ports.
  GstFlowReturn take_other(int port_offset, Ref<GstBuffer> packet);

 private:
  // A medium's time as it leaves its jitter buffer.
  struct Medium {
    /// 0 if it is not received.
    int clock_rate = 0;
    /// From its RTP timestamps to the running time at which they arrive.
    std::optional<int64_t> offset;
    /// What is added to its timestamps.
    int64_t delay = 0;
  };

  std::string description(const PictureCarriage& carriage, bool has_sound) const;
  void set_up_feedback();
  void keep_in_step(Medium& own, const Medium& other, GstPadProbeInfo& info);
  void delay_loss(const Medium& medium, GstPadProbeInfo& info);
  std::chrono::milliseconds tick();

  Element& owner_;
  const LinkKind link_;
  const ReceiverSettings settings_;
  const Origin origin_;
  const RtpHeader first_;
  const LinkClock::time_point started_ = LinkClock::now();

  std::mutex mutex_;
  Statistics counts_;
  MissingPackets missing_{counts_};
  LinkClock::time_point last_heard_ = started_;
  bool has_said_silence_ = false;
  std::optional<uint32_t> sound_ssrc_;
  // Known once the session has sent a report.
  std::optional<uint32_t> own_ssrc_;
  Medium pictures_;
  Medium sound_;
  // The offset that both media are given, and when it last moved.
  std::optional<int64_t> common_offset_;
  LinkClock::time_point offset_moved_;
  // By port offset.
  std::array<GstPad*, kRowPort + 1> inputs_{};
  GstPad* feedback_ = nullptr;

  StockParts parts_;
  std::optional<Ticker> ticker_;
};

}  // namespace mvd::gst
