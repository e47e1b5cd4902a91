// SPDX-License-Identifier: LGPL-2.1-or-later
// The map that a region coder encodes, and how it weighs errors against bits.
#pragma once

#include <cstring>

#include "common/regions/scale.h"

namespace mvd::regions {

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
