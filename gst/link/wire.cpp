// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/link/wire.h"

#include "gst/stats.h"

namespace mvd::gst {

void add_link_properties(Properties& properties) {
  constexpr Changes kStopped = Changes::WhenStopped;
  properties.choice({"link", "How losses are mended; the same at both ends", kStopped}, &LinkSettings::link,
                    {"Link",
                     {{LinkKind::TwoWay, "two-way", "What is lost is sent again"},
                      {LinkKind::OneWay, "one-way", "What is lost is rebuilt from parity"},
                      {LinkKind::Lan, "lan", "Nothing is lost"}}});
  properties.number({"port", "The first of five UDP ports; the same at both ends", kStopped}, &LinkSettings::port, 1,
                    UINT16_MAX - kRowPort);
  properties.string({"bind-address", "This end's own address, at which it listens; 0.0.0.0 for all", kStopped},
                    &LinkSettings::bind_address);
  add_stats_property(properties);
}

std::optional<RtpHeader> RtpHeader::of(GstBuffer* packet) {
  std::array<uint8_t, 12> bytes{};
  if (gst_buffer_extract(packet, 0, bytes.data(), bytes.size()) < bytes.size() || bytes[0] >> 6 != 2) {
    return std::nullopt;
  }
  return RtpHeader{bytes[1] >> 7 != 0, bytes[1] & 0x7f, GST_READ_UINT16_BE(&bytes[2]), GST_READ_UINT32_BE(&bytes[4]),
                   GST_READ_UINT32_BE(&bytes[8])};
}

Ref<GstBuffer> request_packet(uint32_t own_ssrc, uint32_t media_ssrc, const std::vector<uint16_t>& numbers) {
  constexpr uint32_t kEmptyReport = 0x80c90001;
  constexpr uint32_t kGenericNack = 0x81cd0000;
  constexpr size_t kHeadWords = 5;
  constexpr size_t kMostWords = 300;
  std::vector<uint32_t> words = {kEmptyReport, own_ssrc, kGenericNack, own_ssrc, media_ssrc};
  // Each word has a packet's number, and a bit for each of the 16 after it.
  for (const uint16_t number : numbers) {
    const uint16_t after = number - (words.back() >> 16) - 1;
    if (words.size() > kHeadWords && after < 16) {
      words.back() |= 1U << after;
    } else if (words.size() < kMostWords) {
      words.push_back(uint32_t{number} << 16);
    }
  }
  words[2] |= words.size() - 3;
  for (uint32_t& word : words) word = GUINT32_TO_BE(word);
  return Ref<GstBuffer>(gst_buffer_new_memdup(words.data(), words.size() * sizeof(uint32_t)));
}

}  // namespace mvd::gst
