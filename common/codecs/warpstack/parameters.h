// SPDX-License-Identifier: LGPL-2.1-or-later
// What a warp stack's description says, and the reference view that follows from it.
#pragma once

#include "common/codecs/warpstack/options.h"
#include "common/stream/description.h"

namespace mvd::warpstack {

struct Parameters {
  StackCoder coder = StackCoder::H264;
  DepthCoder depth_coder = DepthCoder::Edge;
  /// The view whose depth format the one map has: the reference, if that came with depth.
  int depth_donor = 0;

  /// Whether the reference is an H.264 picture. The other layers are then coded as differences from it.
  bool has_base_picture() const { return coder == StackCoder::H264 || depth_coder == DepthCoder::Segment; }

  Bytes write() const;
  /// Also checks that the layout is one that an encoder gives.
  static Parameters read(const Description& description);
};

inline int reference_of(size_t views) {
  return static_cast<int>(views / 2);
}

/// Gives the reference the geometry of the map that it is about to hold.
void adopt_depth_format(Frame& frame, int donor);

}  // namespace mvd::warpstack
