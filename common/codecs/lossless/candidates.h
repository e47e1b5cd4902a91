// SPDX-License-Identifier: LGPL-2.1-or-later
// How the encoder answers the questions about a sample that may take any of several ranks.
#pragma once

#include <algorithm>
#include <cstdint>

#include "common/codecs/lossless/window.h"
#include "common/entropy/bit_model.h"

namespace mvd::lossless {

/// The ranks that a sample may take, and the one among them that is nearest to its value. A hole has kAbsent for
/// all three. The decoder passes any, and they are ignored.
struct Candidates {
  /// An answer that is less likely than this is dropped for the other, where both keep the bound. At one half the
  /// cheaper answer would always win, and the model would learn only its own guesses; lower values save fewer bits.
  static constexpr uint32_t kTooUnlikely = kProbabilityOne * 3 / 8;

  int32_t lowest = 0;
  int32_t highest = 0;
  int32_t preferred = 0;

  /// Codes whether the rank lies from `first` to `last`, and keeps to that answer. Where both answers are allowed, it
  /// is the preferred rank's, unless that is too unlikely.
  template <class Coder>
  bool code_within(Coder& coder, uint32_t chance, int32_t first, int32_t last) {
    if constexpr (Coder::kReads) return coder.code(false, chance);
    bool within = preferred >= first && preferred <= last;
    if (lowest == highest) return coder.code(within, chance);

    const bool may_be_within = lowest <= last && highest >= first;
    const bool may_be_outside = lowest < first || highest > last;
    if (may_be_within && may_be_outside && (within ? chance : kProbabilityOne - chance) < kTooUnlikely)
      within = !within;
    if (within) {
      lowest = std::max(lowest, first);
      highest = std::min(highest, last);
    } else if (lowest < first && (preferred <= last || highest <= last)) {
      highest = std::min(highest, first - 1);
    } else {
      lowest = std::max(lowest, last + 1);
    }
    preferred = std::clamp(preferred, lowest, highest);
    return coder.code(within, chance);
  }
};

}  // namespace mvd::lossless
