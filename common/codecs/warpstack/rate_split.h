// SPDX-License-Identifier: LGPL-2.1-or-later
// How the encoder shares the rate out among depth, stack and views.
#pragma once

#include "common/codecs/warpstack/options.h"
#include "common/geometry/rig.h"

namespace mvd::warpstack {

/// An error counts once in every view that inherits it, so the more views a part serves, the finer its quantiser.
struct RateSplit {
  RateSplit(int qp, int views);

  /// For the reference, and for the mean of the layers.
  int stack_qp;
  /// For the outermost view of a side that has more, whose holes those share.
  int outer_qp;
  int inner_qp;
  /// For H.264 side layers, which are there for broad differences; detail is left to the views.
  int layer_qp;
};

/// By how far one step of the reference's depth moves the outermost view's pixels.
int depth_qp_for(const Frame& frame, int reference, int qp, DepthCoder coder);

}  // namespace mvd::warpstack
