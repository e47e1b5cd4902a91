// SPDX-License-Identifier: LGPL-2.1-or-later
// Removing blocking and ringing: the picture is transformed on shifted grids, small coefficients are dropped, and the
// results are averaged.
#pragma once

#include "common/base/speed_preset.h"
#include "common/base/workers.h"
#include "common/codecs/warpstack/levels.h"

namespace mvd::warpstack {

struct Smoothing {
  static constexpr int kStrengths = 8;

  /// Coefficients below this many eighths of the quantiser's step are dropped; 0 is off.
  int strength = 0;
  /// Sixteen grids in place of four.
  bool thorough = false;
};

template <class Coder>
Smoothing code_smoothing(Coder& coder, Smoothing smoothing) {
  const auto strength = static_cast<int>(code_raw_bits(coder, smoothing.strength, 3));
  return {strength, strength > 0 && coder.code(smoothing.thorough, kEvenChance)};
}

/// `picture` is whole cells. `wanted`, by cell, says where to work; empty means everywhere.
void smooth(const PlaneView<Level>& picture, int step, Smoothing smoothing, const PlaneView<const uint8_t>& wanted,
            const Workers& workers);
/// Applies the smoothing that brings `picture` nearest to `source`, and returns it.
Smoothing smooth_towards(Levels source, const PlaneView<Level>& picture, int step, SpeedPreset preset,
                         const PlaneView<const uint8_t>& wanted, const Workers& workers);

}  // namespace mvd::warpstack
