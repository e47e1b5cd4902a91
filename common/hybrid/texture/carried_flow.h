// SPDX-License-Identifier: LGPL-2.1-or-later
// One view's dense motion, as another view sees it.
#pragma once

#include "common/hybrid/texture/flow.h"

namespace mvd::hybrid {

/// The flow from now to `then`, a picture of this view. `motion` is the neighbouring view's flow to that time,
/// `disparity` leads from this view to that one, and `rendered` is what this view probably looks like now.
Flow carried_flow(const Flow& motion, const Flow& disparity, PlaneView<const uint8_t> rendered,
                  PlaneView<const uint8_t> then);

}  // namespace mvd::hybrid
