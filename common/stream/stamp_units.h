// SPDX-License-Identifier: LGPL-2.1-or-later
// The units that say when pictures were taken, and which of them are repeats.
#pragma once

#include "common/base/frame.h"
#include "common/stream/access_unit.h"

namespace mvd {

/// No unit for a frame that has neither. With `omits_depth`, a repeated map has no unit of its own, so a reader that
/// does not know repeats must refuse the frame.
std::vector<Unit> write_stamps(const Frame& frame, bool omits_depth);
/// Stamps of views that `frame` does not have are passed over: they were extracted.
void read_stamps(const std::vector<Unit>& units, Frame& frame);

}  // namespace mvd
