// SPDX-License-Identifier: LGPL-2.1-or-later
// The layers beside the reference, which are coded as differences from it.
#pragma once

#include <vector>

#include "common/base/frame.h"

namespace mvd::warpstack {

/// The order in which libx264 takes the layers beside the reference: outward to the left, and then to the right.
std::vector<int> layer_order(int views);
/// layer - base, about mid-grey; and back.
Texture difference(const Texture& layer, const Texture& base);
Texture sum(const Texture& base, const Texture& difference);

}  // namespace mvd::warpstack
