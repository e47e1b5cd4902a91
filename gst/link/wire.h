// SPDX-License-Identifier: LGPL-2.1-or-later
// What both ends of an RTP link agree on. docs/streaming.md gives it for other programs.
#pragma once

#include <array>
#include <chrono>
#include <optional>
#include <vector>

#include "gst/element.h"

namespace mvd::gst {

enum class LinkKind { TwoWay, OneWay, Lan };

struct LinkSettings {
  LinkKind link = LinkKind::TwoWay;
  int port = 5000;
  std::string bind_address = "127.0.0.1";
};

/// `link`, `port`, `bind-address` and `stats`.
void add_link_properties(Properties& properties);

/// How far each port lies from `port`. Feedback goes to the sender, and all else to the receiver.
enum PortOffset { kMediaPort = 0, kReportPort = 1, kFeedbackPort = 2, kColumnPort = 2, kSoundPort = 3, kRowPort = 4 };

struct PictureCarriage {
  int payload_type;
  const char* media;
  const char* encoding;
  /// The start of its stock payloader's and depayloader's names.
  const char* elements;
};
inline constexpr std::array<PictureCarriage, 2> kPictureCarriages = {
    {{96, "video/x-h264", "H264", "rtph264"}, {97, "video/x-h265", "H265", "rtph265"}}};
inline constexpr int kSoundPayloadType = 98;
inline constexpr int kPictureClockRate = 90000;
inline constexpr int kSoundClockRate = 48000;

/// A report every 50 ms, which a rate can be steered by. Reports may take only a share of `bandwidth`.
inline constexpr const char* kSession =
    "rtpsession name=session rtp-profile=avpf bandwidth=200000000 rtcp-min-interval=50000000 probation=0";

using LinkClock = std::chrono::steady_clock;

struct RtpHeader {
  bool marker;
  int payload_type;
  uint16_t number;
  uint32_t timestamp;
  uint32_t ssrc;

  /// Nothing if the packet is not RTP.
  static std::optional<RtpHeader> of(GstBuffer* packet);
};

/// RFC 4585's generic NACK, behind an empty receiver report. `numbers` rise.
Ref<GstBuffer> request_packet(uint32_t own_ssrc, uint32_t media_ssrc, const std::vector<uint16_t>& numbers);

}  // namespace mvd::gst
