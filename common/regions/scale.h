// SPDX-License-Identifier: LGPL-2.1-or-later
// The levels that the region coders paint in, and hand to the block coder.
#pragma once

#include "common/base/limits.h"
#include "common/hybrid/depth/map_coder.h"

namespace mvd::regions {

/// How a map's values become levels, and how finely its planes are coded.
struct Scale {
  hybrid::LevelMap levels;
  int qp = 0;

  int step() const { return levels.step(qp); }
  /// For PlaneCoder. It is coarser than the block coder's, which has the last word.
  int plane_step() const { return step() * 2; }
  /// The squared error, in levels, that a bit is worth.
  double lambda() const { return hybrid::kDepthLambda * step() * step(); }

  void write(ByteWriter& out) const {
    levels.write(out);
    out.byte(qp);
  }
  static Scale read(ByteReader& in, int bits) { return {hybrid::LevelMap::read(in, bits), in.ranged(0, kMaxQp, "qp")}; }
};

/// A painted picture as a map. Where `readings` is 0 it has holes.
inline hybrid::DepthReference reference_of(const hybrid::Picture& picture, const hybrid::LevelMap& levels, int bits,
                                           MaskView readings) {
  return {{levels.to_values(picture, bits, readings, {}, levels.hole.value_or(0)), bits}, picture, levels};
}

/// A quick trial, at the fast preset, leaves the block coder only its edge mode, which gains most for its time.
inline hybrid::DepthSettings block_settings(const Scale& scale, SpeedPreset preset) {
  return {scale.qp, preset, preset == SpeedPreset::Fast ? unsigned{hybrid::kEdgeTool} : hybrid::kAllDepthTools};
}

}  // namespace mvd::regions
