// SPDX-License-Identifier: LGPL-2.1-or-later
// The statistics that every encoder and decoder keeps.
#pragma once

#include "common/codecs/codec.h"

namespace mvd {

inline Statistics empty_statistics() {
  return {{"frames", 0}, {"key-frames", 0}, {"texture-bytes", 0}, {"depth-bytes", 0}, {"total-bytes", 0}};
}

/// Adds an access unit's payloads to the counters, and returns the bytes of its texture.
inline size_t count_payloads(const AccessUnit& unit, Statistics& statistics) {
  size_t texture_bytes = 0;
  for (const Unit& part : unit.units) {
    if (part.type == UnitType::Depth || part.type == UnitType::FullScaleMarks)
      statistics["depth-bytes"] += part.payload.size();
    if (part.type == UnitType::Infrared) statistics["infrared-bytes"] += part.payload.size();
    if (part.type == UnitType::Confidence) statistics["confidence-bytes"] += part.payload.size();
    if (part.type == UnitType::BasePicture || part.type == UnitType::Picture || part.type == UnitType::Texture ||
        part.type == UnitType::ExactTexture) {
      texture_bytes += part.payload.size();
    }
  }
  statistics["texture-bytes"] += texture_bytes;
  statistics["key-frames"] += unit.key;
  return texture_bytes;
}

}  // namespace mvd
