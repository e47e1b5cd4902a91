// SPDX-License-Identifier: LGPL-2.1-or-later
// TV-L1 optical flow (Zach, Pock and Bischof, 2007), with any number of data terms.
#pragma once

#include "common/codecs/wynerziv/matching.h"

namespace mvd::wynerziv {

/// The pictures have one size. `warps` is how often each level of the pyramid is matched afresh.
Motion optical_flow(const std::vector<Match>& matches, int warps);

}  // namespace mvd::wynerziv
