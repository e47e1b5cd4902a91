// SPDX-License-Identifier: LGPL-2.1-or-later
// From what is known of a picture's blocks to its levels.
#pragma once

#include "common/codecs/wynerziv/candidates.h"

namespace mvd::wynerziv {

struct DecodedBlocks {
  const BlockModes& modes;
  const std::vector<CodedBlock>& coded;
  /// By coded block.
  const std::vector<Block<Interval>>& known;
  int step;
};

Plane<float> reconstruct(const DecodedBlocks& blocks, const Candidates& candidates, const Guesses& guesses,
                         const Workers& workers);

}  // namespace mvd::wynerziv
