// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/block_map.h"

#include "common/entropy/bit_model.h"

namespace mvd::wynerziv {
namespace {

int waves_of(BlockMode mode) {
  return std::max(0, static_cast<int>(mode) - kCopyModes + 1);
}

// A mode is told from those of the blocks to the left and above.
class ModeCoder {
 public:
  template <class Coder>
  void code(Coder& coder, const BlockModes& modes) {
    const std::vector<BlockMode> none(modes.width() + 1, BlockMode::Mean);
    for (int y = 0; y < modes.height(); ++y) {
      BlockMode* row = modes.row(y);
      const BlockMode* above = y > 0 ? modes.row(y - 1) : none.data();
      for (int x = 0; x < modes.width(); ++x) {
        const BlockMode left = x > 0 ? row[x - 1] : above[x];
        const BlockMode ahead = above[std::min(x + 1, modes.width() - 1)];
        if (x % kRun == 0 && x + kRun <= modes.width() && all_are(above + x, left)) {
          if (code_bit(coder, runs_[left == BlockMode::Mean], all_are(row + x, left))) {
            std::fill_n(row + x, kRun, left);
            x += kRun - 1;
            continue;
          }
        }
        row[x] = code_mode(coder, row[x], left, above[x], ahead);
      }
    }
  }

 private:
  // So many blocks are told at once where they are like all around them, which most are.
  static constexpr int kRun = 8;
  static constexpr int kKinds = kCopyModes + 1;

  static bool all_are(const BlockMode* modes, BlockMode mode) { return std::count(modes, modes + kRun, mode) == kRun; }

  static int kind_of(BlockMode mode) { return std::min(static_cast<int>(mode), kCopyModes); }

  template <class Coder>
  BlockMode code_mode(Coder& coder, BlockMode mode, BlockMode left_mode, BlockMode above_mode, BlockMode ahead_mode) {
    const int left = kind_of(left_mode);
    const int above = kind_of(above_mode);
    const int ahead = kind_of(ahead_mode);
    const int wanted = kind_of(mode);
    int kind = 0;
    if (code_bit(coder,
                 like_left_[left][above == left         ? 0
                                  : above == kCopyModes ? 1
                                                        : 2][ahead == left],
                 wanted == left)) {
      kind = left;
    } else if (above != left &&
               code_bit(coder, like_above_[above][left == kCopyModes][ahead == above], wanted == above)) {
      kind = above;
    } else {
      kind = kCopyModes;
      while (kind > 0 && (kind == left || kind == above ||
                          !code_bit(coder, others_[kind][left == kCopyModes][ahead == kind], wanted == kind))) {
        --kind;
      }
    }
    if (kind < kCopyModes) return static_cast<BlockMode>(kind);
    const int busiest = std::max(waves_of(left_mode), waves_of(above_mode));
    int waves = 1;
    while (waves < kWaves && code_bit(coder,
                                      more_waves_[waves][busiest == 0      ? 0
                                                         : busiest > waves ? 1
                                                                           : 2],
                                      waves_of(mode) > waves)) {
      ++waves;
    }
    return coded_with(waves);
  }

  BitModel runs_[2];
  BitModel like_left_[kKinds][3][2];
  BitModel like_above_[kKinds][2][2];
  BitModel others_[kKinds][2][2];
  BitModel more_waves_[kWaves][3];
};

}  // namespace

Bytes encode_modes(const BlockModes& modes) {
  BinaryEncoder coder;
  ModeCoder().code(coder, modes);
  return coder.finish();
}

BlockModes decode_modes(ByteSpan bytes, Size blocks) {
  BinaryDecoder coder(bytes);
  BlockModes modes(blocks);
  ModeCoder().code(coder, modes);
  return modes;
}

std::vector<CodedBlock> coded_blocks(const BlockModes& modes) {
  std::vector<CodedBlock> blocks;
  std::vector<int> last_in_column(modes.width(), -1);
  for (int y = 0; y < modes.height(); ++y) {
    const BlockMode* row = modes.row(y);
    for (int x = 0, width = modes.width(); x < width; ++x) {
      if (row[x] < BlockMode::Coded) continue;
      const int place = static_cast<int>(blocks.size());
      CodedBlock block = {x, y, waves_of(row[x])};
      if (x > 0 && row[x - 1] >= BlockMode::Coded) blocks[block.left = place - 1].right = place;
      if (y > 0 && modes.at(x, y - 1) >= BlockMode::Coded) blocks[block.above = last_in_column[x]].below = place;
      last_in_column[x] = place;
      blocks.push_back(block);
    }
  }
  return blocks;
}

std::vector<Coefficient> coefficients_of(const std::vector<CodedBlock>& blocks, int wave) {
  std::vector<Coefficient> coefficients;
  coefficients.reserve(blocks.size() * bands_of(wave).size());
  for (uint32_t block = 0; block < blocks.size(); ++block) {
    if (blocks[block].waves <= wave) continue;
    for (const uint8_t band : bands_of(wave)) coefficients.push_back({block, band});
  }
  return coefficients;
}

}  // namespace mvd::wynerziv
