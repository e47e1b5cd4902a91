// SPDX-License-Identifier: LGPL-2.1-or-later
// TV-L1 optical flow (Zach, Pock and Bischof, 2007), with any number of data terms.
//
// It cannot be one with hybrid/texture/flow.h: stored streams hang on every bit of each.
#pragma once

#include "common/codecs/wynerziv/matching.h"

namespace mvd::wynerziv {

/// The pictures have one size. `warps` is how often each level of the pyramid is matched afresh.
Motion optical_flow(const std::vector<Match>& matches, int warps);

}  // namespace mvd::wynerziv
