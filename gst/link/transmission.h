// SPDX-License-Identifier: LGPL-2.1-or-later
// The sending end of an RTP link, for one run of a pipeline.
#pragma once

#include "gst/link/parts.h"
#include "gst/link/rate_follower.h"
#include "gst/link/repair.h"

namespace mvd::gst {

struct SenderSettings {
  std::string host = "127.0.0.1";
  int matrix = 10;
  int max_bitrate = 0;
};

class Transmission {
 public:
  /// Makes its elements in `bin`, behind the ghost pads. `sound` may be null.
  Transmission(Element& owner, GstElement* bin, GstPad* pictures, GstPad* sound);

 private:
  std::string description(bool has_sound) const;
  void prepare_for(GstCaps* caps);
  void watch_pictures();
  void repeat_sound();
  GstPadProbeReturn send(GstPadProbeInfo& info);
  void resend(uint16_t number);
  void take_report(GObject* source);

  Element& owner_;
  const LinkSettings link_;
  const SenderSettings settings_;
  GstPad* pictures_;

  std::mutex mutex_;
  Statistics counts_;
  SentPackets sent_;
  std::optional<RateFollower> follower_;
  guint reporter_ = 0;
  std::optional<LinkClock::duration> round_trip_;
  std::optional<LinkClock::time_point> started_;
  Ref<GstBuffer> last_sound_;
  GstPad* media_ = nullptr;

  // Last, so that its threads end first.
  StockParts parts_;
};

}  // namespace mvd::gst
