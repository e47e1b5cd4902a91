// SPDX-License-Identifier: LGPL-2.1-or-later
// What becomes of packets on their way: they are measured, extracted from, and forged.
#pragma once

#include <gtest/gtest.h>

#include "common/session/stream_extractor.h"
#include "tests/support/frames.h"

namespace mvd::test {

inline size_t size_of(const std::vector<Packet>& packets) {
  size_t size = 0;
  for (const Packet& packet : packets) size += packet.bytes.size();
  return size;
}

/// Of packets that are not carried in video, and that start with a key frame.
inline std::vector<Packet> extracted(std::vector<Packet> packets, const Extraction& extraction) {
  StreamExtractor extractor(Carriage::None, audience(false), backends());
  for (Packet& packet : packets) packet.bytes = extractor.extract(packet.bytes, extraction).bytes;
  return packets;
}

/// Decodes the packets again and again, with a unit changed or cut behind its checksum, and counts how often the
/// decoder noticed. The sanitizers judge the rest.
inline int noticed_forgeries(const std::vector<Packet>& packets, int trials) {
  Random random(7);
  int noticed = 0;
  for (int trial = 0; trial < trials; ++trial) {
    std::vector<Packet> forged = packets;
    Bytes& bytes = forged[random.below(static_cast<int>(forged.size()))].bytes;
    AccessUnit unit = read_access_unit(bytes);
    // Mostly the codec's own units, and half the time their headers.
    Unit* part = nullptr;
    for (int tries = 0; tries < 3 && (!part || part->type < UnitType::Texture); ++tries) {
      part = &unit.units[random.below(static_cast<int>(unit.units.size()))];
    }
    const int size = static_cast<int>(part->payload.size());
    if (size == 0) continue;
    part->payload[random.below(trial % 2 ? std::min(size, 8) : size)] ^= 1 + random.below(255);
    if (trial % 4 == 0) part->payload.resize(size / 2);
    bytes = write_access_unit(unit);
    try {
      noticed += decode_all(forged).size() < packets.size();
    } catch (const Error& error) {
      EXPECT_TRUE(error.fault() == Fault::Unsupported || error.fault() == Fault::Limit) << error.what();
      ++noticed;
    }
  }
  return noticed;
}

}  // namespace mvd::test
