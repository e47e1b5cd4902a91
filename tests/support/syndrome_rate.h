// SPDX-License-Identifier: LGPL-2.1-or-later
// How near the syndrome code comes to the Slepian-Wolf bound.
#pragma once

#include <cmath>

#include "common/base/random.h"
#include "common/codecs/wynerziv/belief_propagation.h"

namespace mvd::test {

/// The syndrome bits that a binary symmetric source needed, over its entropy. Each bit is wrong with chance `flips`.
inline double syndrome_overhead(float flips, int length, uint64_t seed) {
  Random random(seed);
  Bytes source(length);
  std::vector<float> odds;
  double information = 0;
  for (uint8_t& bit : source) {
    bit = random.below(2);
    const bool flipped = random.between(0, 1) < flips;
    odds.push_back((bit != 0) != flipped ? flips / (1 - flips) : (1 - flips) / flips);
    information -= std::log2(flipped ? flips : 1 - flips);
  }
  const wynerziv::SyndromeCode code(length);
  const Bytes syndrome = code.syndromes(source);
  wynerziv::BeliefPropagation beliefs(code, odds);
  for (double sent = 1.05 * information; sent < length; sent += 0.015 * information) {
    if (beliefs.solve(ByteSpan(syndrome).first(static_cast<size_t>(sent)), 8) && beliefs.bits() == source) {
      return sent / information;
    }
  }
  return INFINITY;
}

}  // namespace mvd::test
