// SPDX-License-Identifier: LGPL-2.1-or-later
// How a view's depth moves its texture in rendered views.
#pragma once

#include "common/base/frame.h"
#include "common/hybrid/depth/target.h"

namespace mvd::hybrid {

/// `luma` is the view's texture, of the size of its depth.
Rendering rendering_of(const Frame& frame, int view, PlaneView<const uint8_t> luma);

}  // namespace mvd::hybrid
