// SPDX-License-Identifier: LGPL-2.1-or-later
// From layers to a whole picture, at each speed.
#pragma once

#include "common/base/speed_preset.h"
#include "common/synth/live_blend.h"

namespace mvd::synth {

/// As blend_live(), with the holes filled. From Medium on, the sources' exposures are matched. Best renders for
/// several guesses of where objects end, and takes the mean.
Plane<int16_t> blend(std::span<const Source> sources, const Target& target, SpeedPreset preset, const PictureView& out,
                     const Workers& workers);

}  // namespace mvd::synth
