// SPDX-License-Identifier: LGPL-2.1-or-later
// What a depth map of any format says in metres.
#pragma once

#include <span>

#include "common/base/frame.h"

namespace mvd {

/// Along the depth camera's axis; NaN where there is no reading. `into` has the map's size.
void write_metres(const Frame& frame, int view, const PlaneView<float>& into);
/// 1/z, with 0 for no reading. Floats keep their precision, which inverse_depth() would round to 16 bits.
Plane<float> measured_inverse_depth(const Frame& frame, int view);
/// x, y and z of each sample in the depth camera's frame, row by row. Throws Fault::Input if the view has no
/// intrinsics.
void write_points(const Frame& frame, int view, std::span<float> into);

/// Turns the full-scale marks of a metric map into holes, and says whether it had any.
bool clear_full_scale_marks(View& view);

/// The frame as warping and colouring take it: floats rounded to 16 bits, and full-scale marks as holes.
Frame for_rendering(Frame frame);

}  // namespace mvd
