// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/v1/symbol_table.h"

#include <algorithm>

namespace mvd::lossless::v1 {

void SymbolTable::renew() {
  constexpr uint32_t kLongestInterval = 512;
  constexpr uint32_t kFadeAbove = UINT16_MAX - kLongestInterval * kSighting;
  uint32_t total = 0;
  for (const uint16_t seen : counts) total += seen;

  const uint32_t slots_per_count = ((kTotal - kSymbols) << 16) / total;
  uint32_t below = 0;
  for (uint32_t symbol = 0; symbol < kSymbols; ++symbol) {
    starts[symbol] = static_cast<uint16_t>(symbol + ((below * slots_per_count) >> 16));
    below += counts[symbol];
  }
  starts[kSymbols] = kTotal;

  // A young table changes quickly, an old one hardly: renew after a quarter as many symbols again.
  until_renewal = static_cast<uint16_t>(std::clamp(total / (4 * kSighting), 1U, kLongestInterval));
  if (total > kFadeAbove) {
    for (uint16_t& seen : counts) seen -= seen / 4;
  }
}

}  // namespace mvd::lossless::v1
