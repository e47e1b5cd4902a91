// SPDX-License-Identifier: LGPL-2.1-or-later
// What a depth map has besides its levels.
#pragma once

#include "common/codecs/wynerziv/levels.h"

namespace mvd::wynerziv {

struct DepthOutline {
  SampleRange range;
  HoleRuns holes;

  /// Writes a view's, and gives the range.
  static SampleRange write(ByteWriter& out, const View& view) {
    const SampleRange range = SampleRange::of(view.depth, view.geometry.depth_format.hole(view.depth.bits));
    range.write(out);
    if (range.hole) out.block(encode_hole_runs(hole_runs_of(view.depth.samples, *range.hole)));
    return range;
  }

  static DepthOutline read(ByteReader& in, Size size, int bits) {
    DepthOutline outline = {SampleRange::read(in, bits)};
    if (outline.range.hole) outline.holes = decode_hole_runs(in.block(), size);
    return outline;
  }
};

}  // namespace mvd::wynerziv
