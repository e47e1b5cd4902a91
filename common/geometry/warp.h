// SPDX-License-Identifier: LGPL-2.1-or-later
// Depth-based warping: depth moves forward into another camera, and texture is fetched backward through it.
//
// Depth is 1/z here, with 0 for "nothing known". Rectified cameras take a row-wise path by themselves. Everything is
// integer or plain IEEE arithmetic, the same on every processor and thread count, and is safe and bounded for any
// cameras and depth: a decoder may use it on whatever a stream holds.
//
// To predict view `b` from view `a` of a frame:
//
//   const Rig rig(frame);
//   const PlacedCamera& to = rig.texture_cameras()[b];
//   const Plane<float> depth = warp_depth(inverse_depth(frame, rig, a), rig.depth_cameras()[a], to, workers);
//   // Zeros in `depth` are what `a` does not see.
//   fill_from_background(depth);
//   const Texture prediction = fetch_texture(frame.views[a].texture, rig.texture_cameras()[a], depth, to, workers);
//
// For single points and for the shift that a depth value causes, see Projection and row_shift() in projection.h.
#pragma once

#include "common/base/workers.h"
#include "common/geometry/projection.h"

namespace mvd {

/// 1/z of what is known to be there, but too far to move between cameras.
inline constexpr float kInfinitelyFar = 1e-12F;

/// 1/z of a view's depth, in its depth camera, whatever its format.
Plane<float> inverse_depth(const Frame& frame, const Rig& rig, int view);
/// The same for a depth map alone. The last two figures are the Rig's.
Plane<float> inverse_depth(const DepthMap& depth, const DepthFormat& format, const PlacedCamera& camera,
                           double focal_baseline, double disparity_offset = 0);
/// The way back: zeros become holes, or the farthest value where the format has none.
DepthMap stored_depth(const PlaneView<const float>& depth, int bits, const DepthFormat& format,
                      const PlacedCamera& camera, double focal_baseline, double disparity_offset = 0);

/// The depth that `to` sees, at the size of its intrinsics. The nearest surface wins, and surfaces do not crack.
Plane<float> warp_depth(const PlaneView<const float>& depth, const PlacedCamera& from, const PlacedCamera& to,
                        const Workers& workers);

/// Gives each run of zeros in a row the farther of its two ends, and an empty row its nearest neighbour's values.
void fill_from_background(const PlaneView<float>& depth);

/// The picture of `camera`, whose depth is `depth`, with the colours that `source` has at those points. Whether the
/// source really sees a point is not checked.
Texture fetch_texture(const Texture& source, const PlacedCamera& source_camera, const PlaneView<const float>& depth,
                      const PlacedCamera& camera, const Workers& workers);

/// The occlusion check: 1 where a point of `depth` lies within the source's picture, and nothing of `source_depth`
/// stands before it; or else 0.
Plane<uint8_t> seen_by(const PlaneView<const float>& source_depth, const PlacedCamera& source_camera,
                       const PlaneView<const float>& depth, const PlacedCamera& camera, const Workers& workers);

}  // namespace mvd
