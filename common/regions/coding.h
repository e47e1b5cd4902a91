// SPDX-License-Identifier: LGPL-2.1-or-later
// What the region coders hand to the block coder, and how they weigh errors against bits.
#pragma once

#include <cstring>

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

/// A map that is being encoded.
struct Source {
  Source(const DepthMap& depth, const DepthFormat& depth_format, int qp)
      : map(depth),
        format(depth_format),
        scale{hybrid::LevelMap::choose(depth, depth_format), qp},
        levels(scale.levels.to_levels(depth.samples)),
        readings(depth.size()) {
    scale.levels.mark_readings(depth.samples, readings);
    for (int y = 0; y < readings.height(); ++y) {
      has_holes |= std::memchr(readings.row(y), 0, readings.width()) != nullptr;
    }
  }

  /// The readings, or empty if all samples are.
  MaskView counted() const { return has_holes ? readings : MaskView(); }

  /// The squared error of `decoded`, whose top left sample lies at (left, top), where `counted` is 1.
  double error_of(hybrid::Levels decoded, MaskView counted, int left = 0, int top = 0) const {
    int64_t error = 0;
    for (int y = 0; y < counted.height(); ++y) {
      const hybrid::Level* original = &levels.at(left, top + y);
      for (int x = 0; x < counted.width(); ++x) {
        const auto difference = static_cast<int16_t>((decoded.at(x, y) - original[x]) * counted.at(x, y));
        error += static_cast<uint32_t>(difference * difference);
      }
    }
    return static_cast<double>(error);
  }
  double error_of(const hybrid::DepthReference& decoded, MaskView counted, int left = 0, int top = 0) const {
    const bool ready = decoded.level_map == scale.levels;
    return error_of(ready ? decoded.levels : scale.levels.to_levels(decoded.map.samples), counted, left, top);
  }

  double price_of(size_t bytes) const { return 8 * scale.lambda() * static_cast<double>(bytes); }

  DepthMap map;
  DepthFormat format;
  Scale scale;
  hybrid::Picture levels;
  Plane<uint8_t> readings;
  bool has_holes = false;
};

}  // namespace mvd::regions
