// SPDX-License-Identifier: LGPL-2.1-or-later
// Guessing what no camera saw.
#pragma once

#include "common/synth/holes.h"
#include "common/synth/live_blend.h"

namespace mvd::synth {

/// Each hole pixel takes the colour of its rims, leaving out an object that uncovered it. That guess is then blurred,
/// the more the farther the rims are, by a pyramid of the guesses alone. What was uncovered and what lies outside the
/// picture have a pyramid each, so that neither tints the other.
void inpaint(const Holes& holes, const PlaneView<const int16_t>& nearness, const PictureView& picture,
             const Workers& workers);

}  // namespace mvd::synth
