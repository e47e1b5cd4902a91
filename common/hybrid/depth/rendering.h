// SPDX-License-Identifier: LGPL-2.1-or-later
// How a view's depth moves its texture in rendered views.
#pragma once

#include "common/base/frame.h"
#include "common/base/speed_preset.h"
#include "common/hybrid/depth/target.h"

namespace mvd::hybrid {

/// `luma` is the view's texture as a decoder will have it, of the size of its depth. `fast` renders no views.
Rendering rendering_of(const Frame& frame, int view, PlaneView<const uint8_t> luma, SpeedPreset preset);

}  // namespace mvd::hybrid
