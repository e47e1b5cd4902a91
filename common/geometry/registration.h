// SPDX-License-Identifier: LGPL-2.1-or-later
// Moving a view's depth into its colour camera.
#pragma once

#include "common/geometry/warp.h"

namespace mvd {

/// Whether the two cameras differ in picture size at most.
bool is_registered(const PlacedCamera& depth, const PlacedCamera& texture);

/// The view with its depth at the size of its texture, and seen by the texture's camera. What the depth camera did not
/// see becomes holes, or background in a format that has none. A view that lacks either picture stays as it is.
View registered(const Frame& frame, const Rig& rig, int view, const Workers& workers);

}  // namespace mvd
