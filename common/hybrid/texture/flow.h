// SPDX-License-Identifier: LGPL-2.1-or-later
// Dense motion between two pictures that both ends have. It is part of the stream format, to the last bit.
#pragma once

#include "common/base/frame.h"
#include "common/base/workers.h"

namespace mvd::hybrid {

struct FlowVector {
  float x = 0;
  float y = 0;
};

inline FlowVector between(FlowVector a, FlowVector b, float share) {
  return {a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)};
}

/// In pixels, for the middle of each cell of kFlowCell samples a side. Between them it is interpolated.
using Flow = Plane<FlowVector>;
inline constexpr int kFlowCell = 4;

/// Where each part of `current` lies in `reference`, which has its size but may be lit otherwise.
Flow find_flow(PlaneView<const uint8_t> current, PlaneView<const uint8_t> reference, const Workers& workers);

/// The samples that the flow points to. With `halved`, the plane is chroma.
Plane<uint8_t> moved_by(const Flow& flow, PlaneView<const uint8_t> reference, const Workers& workers,
                        bool halved = false);

}  // namespace mvd::hybrid
