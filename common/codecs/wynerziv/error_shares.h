// SPDX-License-Identifier: LGPL-2.1-or-later
// How the side information's errors fall with frequency. Both versions' models are fixed to these figures.
#pragma once

#include "common/codecs/wynerziv/bands.h"

namespace mvd::wynerziv {

/// How large a band's errors are beside those of the first AC bands.
inline float share_of(int band) {
  constexpr std::array kByFrequency = {2.F, 1.F, 0.7F, 0.55F, 0.42F, 0.33F, 0.28F};
  return kByFrequency[band % kBlockSide + band / kBlockSide];
}

}  // namespace mvd::wynerziv
