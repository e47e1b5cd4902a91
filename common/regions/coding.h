// What the region coders hand to the block coder, and how they weigh errors against bits.
#pragma once

#include "common/base/limits.h"
#include "common/hybrid/depth/map_coder.h"

namespace mvd::regions {

/// How a map's values become levels, and how finely its planes are coded.
struct Scale {
  /// In squared steps, as in the block coder.
  static constexpr double kLambda = 0.085;

  hybrid::LevelMap levels;
  int qp = 0;

  int step() const { return levels.step(qp); }
  /// For PlaneCoder. It is coarser than the block coder's, which has the last word.
  int plane_step() const { return step() * 2; }
  /// The squared error, in levels, that a bit is worth.
  double lambda() const { return kLambda * step() * step(); }

  void write(ByteWriter& out) const {
    levels.write(out);
    out.byte(qp);
  }
  static Scale read(ByteReader& in) { return {hybrid::LevelMap::read(in), in.ranged(0, kMaxQp, "qp")}; }
};

/// A painted picture as a map. Where `readings` is 0 it has holes.
inline hybrid::DepthReference reference_of(const hybrid::Picture& picture, const hybrid::LevelMap& levels, int bits,
                                           MaskView readings) {
  return {{levels.to_values(picture, bits, readings, {}, levels.hole.value_or(0)), bits}, picture, levels};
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
  }

  /// The squared error of `decoded`, whose top left sample lies at (left, top), where `counted` is 1.
  double error_of(const PlaneView<const uint16_t>& decoded, MaskView counted, int left = 0, int top = 0) const {
    const hybrid::Picture result = scale.levels.to_levels(decoded);
    int64_t error = 0;
    for (int y = 0; y < result.height(); ++y) {
      for (int x = 0; x < result.width(); ++x) {
        const int difference = result.at(x, y) - levels.at(left + x, top + y);
        error += counted.at(x, y) ? difference * difference : 0;
      }
    }
    return static_cast<double>(error);
  }

  double price_of(size_t bytes) const { return 8 * scale.lambda() * static_cast<double>(bytes); }

  DepthMap map;
  DepthFormat format;
  Scale scale;
  hybrid::Picture levels;
  Plane<uint8_t> readings;
};

}  // namespace mvd::regions
