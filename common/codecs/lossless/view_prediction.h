// SPDX-License-Identifier: LGPL-2.1-or-later
// View 0's map as a further view would see it.
#pragma once

#include "common/base/frame.h"
#include "common/base/workers.h"

namespace mvd::lossless {

/// `first` stands in for view 0's depth; of `frame`, only the cameras and the pictures' sizes count.
Plane<const uint16_t> warped_to(const Frame& frame, const DepthMap& first, int view, const ViewLayout& shape,
                                const Workers& workers);

/// Whether the warped map foretells `samples` well, and better than the map before, which may be empty. Without true
/// cameras, it does not.
bool warp_helps(const PlaneView<const uint16_t>& samples, const PlaneView<const uint16_t>& warped,
                const PlaneView<const uint16_t>& before);

}  // namespace mvd::lossless
