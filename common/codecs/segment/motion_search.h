// SPDX-License-Identifier: LGPL-2.1-or-later
// The encoder's choice of each segment's motion.
#pragma once

#include "common/codecs/segment/motion.h"
#include "common/regions/source.h"

namespace mvd::segment {

/// Chooses, writes and sets the motion of every segment. Gives how many have a vector of their own.
int encode_motion(BinaryEncoder& coder, SegmentMotion& motion, const regions::Source& source,
                  const hybrid::Picture& before, SpeedPreset preset);

}  // namespace mvd::segment
