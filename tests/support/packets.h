// SPDX-License-Identifier: LGPL-2.1-or-later
// What becomes of packets on their way: they are measured, extracted from, and forged.
#pragma once

#include <gtest/gtest.h>

#include "common/stream/extraction.h"
#include "tests/support/frames.h"

namespace mvd::test {

inline size_t size_of(const std::vector<Packet>& packets) {
  size_t size = 0;
  for (const Packet& packet : packets) size += packet.bytes.size();
  return size;
}

/// Of packets that are not carried in video, and that start with a key frame.
inline std::vector<Packet> extracted(std::vector<Packet> packets, const Extraction& extraction) {
  const Description description = extract(description_of(read_access_unit(packets.at(0).bytes)), extraction);
  for (Packet& packet : packets)
    packet.bytes = write_access_unit(extract(read_access_unit(packet.bytes), description, extraction));
  return packets;
}

/// Decodes the packets again and again, with a depth unit changed behind its checksum, and counts how often the decoder
/// noticed. The sanitizers judge the rest.
inline int noticed_forgeries(const std::vector<Packet>& packets, int trials) {
  Random random(7);
  int noticed = 0;
  for (int trial = 0; trial < trials; ++trial) {
    std::vector<Packet> forged = packets;
    Bytes& bytes = forged[random.below(static_cast<int>(forged.size()))].bytes;
    AccessUnit unit = read_access_unit(bytes);
    for (Unit& part : unit.units) {
      const int size = static_cast<int>(part.payload.size());
      if (part.type != UnitType::Depth || size == 0 || random.below(2)) continue;
      part.payload[random.below(trial % 2 ? std::min(size, 6) : size)] ^= 1 + random.below(255);
    }
    bytes = write_access_unit(unit);
    try {
      noticed += decode_all(forged).size() < packets.size();
    } catch (const Error& error) {
      EXPECT_EQ(error.fault(), Fault::Unsupported) << error.what();
      ++noticed;
    }
  }
  return noticed;
}

}  // namespace mvd::test
