// SPDX-License-Identifier: LGPL-2.1-or-later
// Filling holes with what earlier frames showed there.
#pragma once

#include "common/synth/background.h"
#include "common/synth/holes.h"
#include "common/synth/live_blend.h"

namespace mvd::synth {

/// Paints each hole pixel that a plate shows at about the depth of the hole's background. Gives `nearness` with those
/// pixels known.
Plane<int16_t> recall(const Background& background, const Holes& holes, const PlaneView<const int16_t>& nearness,
                      const Target& target, const PictureView& picture, const Workers& workers);

}  // namespace mvd::synth
