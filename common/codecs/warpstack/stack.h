// SPDX-License-Identifier: LGPL-2.1-or-later
// Between views and the stack: all views as the reference camera would see them.
#pragma once

#include "common/geometry/warp.h"

namespace mvd::warpstack {

inline constexpr int kMacroblock = 16;

/// By view.
using Stack = std::vector<Texture>;

/// How a pixel of a view comes by its prediction.
enum class Sight : uint8_t { FromStack, Shared, Unseen };

/// A view that is decoded, for its inward neighbour to share.
struct FinishedView {
  int view = 0;
  Texture texture;
  Plane<const float> depth;
};

/// What is known of a view before its own bytes.
struct Unstacked {
  /// Its layer, warped back. Holes are filled from the outward neighbour, or else interpolated.
  Texture from_stack;
  /// The outward neighbour, warped here and completed from the stack. Empty if there is none.
  Texture from_neighbour;
  Plane<const Sight> sight;
  /// With the background's in the holes.
  Plane<const float> depth;
};

/// The same at both ends, because it starts from the decoded depth.
class StackGeometry {
 public:
  /// `frame` is as the decoder gives it, but its textures count only by their size.
  StackGeometry(const Frame& frame, int reference, const Workers& workers);

  const PlacedCamera& camera(int view) const { return cameras_[view]; }
  /// What a view does not see is interpolated along the view axis.
  Stack stack_of(const Frame& frame) const;
  /// By macroblock of the reference: about how much brighter a view shows it. This is far quicker than stack_of().
  Plane<float> brightness_differences(const Frame& frame, int view) const;
  Unstacked unstack(int view, const Texture& layer, const FinishedView* neighbour) const;

 private:
  Plane<float> depth_in(int view) const;

  const Workers& workers_;
  std::vector<PlacedCamera> cameras_;
  int reference_;
  // Of the reference's texture: without holes, and with objects a pixel wider.
  Plane<float> depth_;
};

}  // namespace mvd::warpstack
