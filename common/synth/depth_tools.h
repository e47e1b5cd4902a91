// SPDX-License-Identifier: LGPL-2.1-or-later
// The depth repair for its own sake: filtered depth, and a key by distance.
#pragma once

#include "common/synth/depth_repair.h"

namespace mvd {

/// In metres; 0 is no limit.
struct DistanceRange {
  double near = 0;
  double far = 0;
};

struct DepthFilterSettings {
  /// Removes them.
  bool flying_pixels = true;
  bool steady = true;
  bool complete = false;
};

/// A view's depth in its own camera, format and units. `repair` belongs to that view. Throws Fault::Settings for an
/// empty range.
DepthMap filtered_depth(const Frame& frame, int view, const DepthFilterSettings& settings, DistanceRange range,
                        synth::DepthRepair& repair, const Workers& workers);

/// The alpha of view 0's texture, which has depth: 255 within the range, fading over `feather` pixels to each side of
/// an edge. Throws Fault::Settings for an empty range.
void write_key(const Frame& frame, DistanceRange range, int feather, synth::DepthRepair& repair,
               const PlaneView<uint8_t>& alpha, const Workers& workers);

}  // namespace mvd
