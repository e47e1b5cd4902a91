// SPDX-License-Identifier: LGPL-2.1-or-later
// The encoder's look at a picture: which blocks to skip, and the indices of the others. It searches for no motion.
#pragma once

#include "common/codecs/wynerziv/plain_waves.h"

namespace mvd::wynerziv {

/// A picture, and the originals of those that the decoder will have on either side.
struct PictureRows {
  LevelRows own;
  LevelRows before;
  LevelRows after;
};

struct ChosenBlocks {
  BlockModes modes;
  Indices indices;
  /// By coded block, the mean of the frames on both sides.
  std::vector<Block<int16_t>> guesses;
};

ChosenBlocks choose_blocks(Size blocks, const PictureRows& rows, int step);

}  // namespace mvd::wynerziv
