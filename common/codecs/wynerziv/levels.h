// SPDX-License-Identifier: LGPL-2.1-or-later
// Between depth or texture samples and the levels that are transformed.
#pragma once

#include <optional>

#include "common/base/frame.h"
#include "common/codecs/wynerziv/bands.h"
#include "common/codecs/wynerziv/hole_runs.h"

namespace mvd::wynerziv {

/// The samples that level 0 and up stand for, in even steps.
struct SampleRange {
  int low = 0;
  int high = UINT8_MAX;
  std::optional<uint16_t> hole;

  /// Of a 16-bit map's readings; the whole scale at 8 bits.
  static SampleRange of(const DepthMap& depth, std::optional<uint16_t> hole);
  void write(ByteWriter& out) const;
  static SampleRange read(ByteReader& in, int bits);

  float levels_per_sample() const;
};

/// The samples must outlive the result. A hole takes the level before it in its row.
LevelRows level_rows(const PlaneView<const uint16_t>& samples, const SampleRange& range);
LevelRows level_rows(const PlaneView<const uint8_t>& samples);
/// All rows of a picture of that size, padded to whole blocks.
Levels levels_of(const LevelRows& rows, Size size);

/// No reading becomes a hole.
Plane<uint16_t> depth_of(const PlaneView<const float>& levels, Size size, const SampleRange& range,
                         const HoleRuns& runs);
Plane<uint8_t> texture_of(const PlaneView<const float>& levels, Size size);

}  // namespace mvd::wynerziv
