// SPDX-License-Identifier: LGPL-2.1-or-later
// The segments of a decoded texture, which both ends find alike.
#pragma once

#include "common/base/bytes.h"
#include "common/regions/region_graph.h"

namespace mvd::segment {

/// The encoder chooses these for each map.
struct Parameters {
  static constexpr int kCoarsest = 15;
  static constexpr int kWidest = 8;

  /// Each step doubles how much contrast small segments will join across.
  int coarseness = 0;
  /// Segments are split at multiples of 2^window tiles.
  int window = 0;

  void write(ByteWriter& out) const { out.byte(coarseness + (kCoarsest + 1) * window); }
  static Parameters read(ByteReader& in) {
    const int code = in.byte();
    require(code / (kCoarsest + 1) <= kWidest, Fault::Damaged, "a segmentation's window is out of range");
    return {code % (kCoarsest + 1), code / (kCoarsest + 1)};
  }
};

/// A fine segmentation that every choice of parameters starts from.
class ColourSegments {
 public:
  /// The texture is resampled to `size`. An empty one counts as flat. It is segmented after so many `halvings` each
  /// way, and the labels are then enlarged.
  ColourSegments(const Texture& texture, Size size, const Workers& workers, int halvings = 0);

  const regions::Segments& fine() const { return fine_; }
  /// Its regions are the segments.
  regions::RegionGraph merged(Parameters parameters) const;
  /// Of the resampled texture.
  const Plane<const uint8_t>& luma() const { return texture_.luma(); }

 private:
  ColourSegments(Texture texture, const Workers& workers);
  ColourSegments(Texture texture, const regions::Contrasts& contrasts, const Workers& workers);

  Texture texture_;
  regions::Segments fine_;
  regions::RegionGraph graph_;
  // By fine segment: the column and row of its tile.
  std::vector<std::array<int, 2>> tiles_;
};

}  // namespace mvd::segment
