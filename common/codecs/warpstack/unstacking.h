// SPDX-License-Identifier: LGPL-2.1-or-later
// The walk over a frame's views, alike at both ends.
#pragma once

#include <functional>

#include "common/codecs/warpstack/view_syntax.h"

namespace mvd::warpstack {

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
