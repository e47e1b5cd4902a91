// SPDX-License-Identifier: LGPL-2.1-or-later
// A wave coded plainly, by context, for where that is smaller than its syndromes.
#pragma once

#include "common/codecs/wynerziv/block_map.h"
#include "common/entropy/bit_model.h"

namespace mvd::wynerziv {

/// By coded block. Those of waves that a block does not have are 0.
using Indices = std::vector<Block<int16_t>>;

/// For the waves of one picture. An AC wave is told from the AC waves before it, and from no other frame; so a decoder
/// that got one of them by syndromes must encode() it to stay in step.
class PlainWaves {
 public:
  /// The blocks outlive it.
  PlainWaves(const std::vector<CodedBlock>& blocks, int step) : blocks_(blocks), step_(step) {}

  Bytes encode(int wave, const Indices& indices);
  /// Any bytes give indices within IndexRange::whole().
  void decode(ByteSpan bytes, int wave, Indices& indices);

 private:
  static constexpr int kSizeClasses = 7;

  template <class Coder, class All>
  void code_dc(Coder& coder, All& indices);
  template <class Coder, class All>
  void code_ac(Coder& coder, int wave, All& indices);
  template <class Coder>
  int code_size(Coder& coder, std::array<BitModel, 4>& larger, NumberModel& rest, int size);

  const std::vector<CodedBlock>& blocks_;
  int step_;
  BitModel nonzero_[3][kSizeClasses];
  std::array<BitModel, 4> larger_[kSizeClasses];
  NumberModel rest_;
};

}  // namespace mvd::wynerziv
