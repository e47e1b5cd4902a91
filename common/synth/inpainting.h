// SPDX-License-Identifier: LGPL-2.1-or-later
// Filling what no reference saw.
#pragma once

#include "common/synth/live_blend.h"

namespace mvd::synth {

/// Paints each pixel whose nearness is 0 with the nearest known pixels in sixteen directions. Those that are close
/// count most, and those of the foreground not at all.
void inpaint(const PlaneView<const int16_t>& nearness, const PictureView& picture, const Workers& workers);

}  // namespace mvd::synth
