// SPDX-License-Identifier: LGPL-2.1-or-later
// Retransmission: what a receiver misses, and what a sender answers with.
//
// The stock rtprtxqueue holds its answers until the next frame, and rtpjitterbuffer asks for packets that were not yet
// sent. Here a gap is asked for as soon as it shows, and again every few milliseconds, since a request is small. The
// sender answers only the first three requests of each round trip. At 5 % of loss one of those arrives for all but 1 in
// 8000 packets, so hardly a frame waits for a second round trip.
#pragma once

#include <deque>
#include <map>

#include "common/codecs/codec.h"
#include "gst/link/wire.h"

namespace mvd::gst {

inline constexpr std::chrono::milliseconds kRequestInterval(5);

class SentPackets {
 public:
  void keep(GstBuffer* packet, uint16_t number);
  /// Null if the packet is forgotten, or enough copies are on their way.
  Ref<GstBuffer> answer(uint16_t number, LinkClock::duration round_trip);
  /// Whether the link has lost anything in the last seconds.
  bool is_lossy() const;

 private:
  struct Entry {
    Ref<GstBuffer> packet;
    LinkClock::time_point round_started;
    int copies = 0;
  };

  std::deque<Entry> packets_;
  uint16_t newest_ = 0;
  // In packets. Answers are limited to a share of the stream, or they would choke a link that is full already.
  double allowance_ = 100;
  std::optional<LinkClock::time_point> last_request_;
};

class MissingPackets {
 public:
  /// Counts `late-packets`, `late-frames`, `recovered-frames` and `lost-packets`.
  explicit MissingPackets(Statistics& counts) : counts_(counts) {}

  enum class Arrival { InTurn, AfterGap, Unneeded };
  Arrival arrive(const RtpHeader& packet);
  /// The packet has left the jitter buffer, so all before it have been given up.
  void pass(const RtpHeader& packet);
  std::vector<uint16_t> wanted() const;
  /// Whether a packet of this number could be the same stream's, after a pause.
  bool continues_with(uint16_t number) const;

 private:
  int64_t extended(uint16_t number) const { return *newest_ + static_cast<int16_t>(number - *newest_); }

  Statistics& counts_;
  std::optional<int64_t> newest_;
  std::optional<int64_t> passed_;
  // By number: whether it has come since it was missed.
  std::map<int64_t, bool> missing_;
  std::optional<uint32_t> last_late_frame_;
  bool frame_was_mended_ = false;
  bool frame_has_gap_ = false;
};

}  // namespace mvd::gst
