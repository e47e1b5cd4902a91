// SPDX-License-Identifier: LGPL-2.1-or-later
// Between stored depth values and the levels that are coded.
#pragma once

#include <optional>

#include "common/base/bytes.h"
#include "common/base/frame.h"
#include "common/entropy/mask_model.h"
#include "common/hybrid/picture.h"

namespace mvd::hybrid {

struct LevelMap {
  /// Levels are 2048 log2(value), so that errors grow in proportion to distance.
  bool logarithmic = false;
  /// Or else they are value * 2^shift, from -1 to 6.
  int shift = 0;
  /// What an error of 1 is to 8-bit depth, 2^unit_bits levels are here.
  int unit_bits = 0;
  std::optional<uint16_t> hole;

  static LevelMap choose(const DepthMap& map, const DepthFormat& format);
  void write(ByteWriter& out) const;
  static LevelMap read(ByteReader& in, int bits);

  /// The quantiser's step, in levels.
  int step(int qp) const { return std::max(1, (step_in_16ths(qp) << unit_bits) >> 4); }
  int level_of(int value) const;
  /// 1 for a reading and 0 for a hole.
  void mark_readings(const PlaneView<const uint16_t>& values, const PlaneView<uint8_t>& out) const;
  /// Extended. Holes take the value before them.
  Picture to_levels(const PlaneView<const uint16_t>& values) const;
  /// Where `wanted` is 1 no value is the hole. Elsewhere the value is that of `others`, or if that is empty, `other`.
  Plane<uint16_t> to_values(Levels levels, int bits, MaskView wanted, const PlaneView<const uint16_t>& others,
                            uint16_t other) const;

  bool operator==(const LevelMap&) const = default;
};

}  // namespace mvd::hybrid
