// SPDX-License-Identifier: LGPL-2.1-or-later
// The slower ways from layers to a picture.
#pragma once

#include "common/synth/live_blend.h"

namespace mvd::synth {

/// As blend_live(), with the sources' exposures matched and holes inpainted. With `hedged` it renders for several
/// guesses of where objects end, and takes the mean.
void blend_finely(std::span<const Source> sources, const Target& target, bool hedged, const PictureView& out,
                  const Workers& workers);

}  // namespace mvd::synth
