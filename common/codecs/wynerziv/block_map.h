// SPDX-License-Identifier: LGPL-2.1-or-later
// The skip map: which blocks are copied from somewhere, and how many waves the others have.
#pragma once

#include "common/codecs/wynerziv/waves.h"

namespace mvd::wynerziv {

enum class BlockMode : uint8_t {
  /// Like the mean of the frames on both sides, or like one of them, at the same place.
  Mean,
  Before,
  After,
  /// It repeats the column to its left, or the row above it.
  Left,
  Above,
  /// With one wave; the values that follow have more. Coefficients of later waves are small.
  Coded,
};
inline constexpr int kCopyModes = static_cast<int>(BlockMode::Coded);

inline BlockMode coded_with(int waves) {
  return static_cast<BlockMode>(kCopyModes + waves - 1);
}

using BlockModes = Plane<BlockMode>;

Bytes encode_modes(const BlockModes& modes);
/// Any bytes give modes that can be followed.
BlockModes decode_modes(ByteSpan bytes, Size blocks);

struct CodedBlock {
  int x = 0;
  int y = 0;
  int waves = 0;
  /// The places in the list of the coded blocks that touch it, or -1.
  int left = -1;
  int above = -1;
  int right = -1;
  int below = -1;
};

/// Row by row.
std::vector<CodedBlock> coded_blocks(const BlockModes& modes);

/// A wave's coefficients go block by block.
struct Coefficient {
  uint32_t block;
  uint8_t band;
};
std::vector<Coefficient> coefficients_of(const std::vector<CodedBlock>& blocks, int wave);

}  // namespace mvd::wynerziv
