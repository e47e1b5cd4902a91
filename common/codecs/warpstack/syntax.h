// SPDX-License-Identifier: LGPL-2.1-or-later
// What the encoder and the decoder share: the stream's parameters, and the walk over a frame's views.
#pragma once

#include <functional>

#include "common/codecs/warpstack/options.h"
#include "common/codecs/warpstack/view_syntax.h"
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

/// The order in which libx264 takes the layers beside the reference: outward to the left, and then to the right.
std::vector<int> layer_order(int views);
/// layer - base, about mid-grey; and back.
Texture difference(const Texture& layer, const Texture& base);
Texture sum(const Texture& base, const Texture& difference);

/// What lasts from one frame to the next.
struct History {
  ViewContexts contexts;
  /// Empty at a key frame.
  std::vector<Texture> views;
};

/// Codes a view, and returns its picture.
using ViewCoder = std::function<Texture(int view, const ViewReferences& references)>;

/// Warps each layer back and has its view coded: the reference if `codes_reference`, and then each side from its end
/// inward, so that what fills one view's holes serves the next. The pictures are left in `history`.
void unstack_views(const StackGeometry& geometry, const Stack& stack, bool codes_reference, History& history,
                   const ViewCoder& code);

}  // namespace mvd::warpstack
