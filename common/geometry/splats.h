// SPDX-License-Identifier: LGPL-2.1-or-later
// The vector loops of the forward warp: where each sample of a row lands in the other camera.
#pragma once

#include "common/geometry/projection.h"

namespace mvd {

class Surfaces {
 public:
  /// Neighbours are one surface if they part by no more than this many pixels, or their distances by this share.
  static constexpr float kWidestCrack = 1.5F;
  static constexpr float kSurfaceStep = 0.02F;

  Surfaces() = default;
  Surfaces(const PlacedCamera& from, const PlacedCamera& to) : crack_(kWidestCrack / parallax(from, to)) {}

  /// The step in 1/z that opens the widest crack.
  float crack() const { return crack_; }
  /// Whether a neighbour whose 1/z is `b` continues the surface at `a`.
  bool joined(float a, float b) const {
    const float step = std::abs(a - b);
    return (b > 0) & ((step <= crack_) | (step <= kSurfaceStep * a));
  }

 private:
  float crack_ = 0;
};

/// The rectangles that a row's samples cover by themselves.
struct Footprints {
  explicit Footprints(int count) : depth(count), left(count), right(count), top(count), bottom(count) {}

  /// 1/z in the first camera; 0 for a sample that the other cannot see.
  std::vector<float> depth;
  std::vector<float> left;
  std::vector<float> right;
  std::vector<float> top;
  std::vector<float> bottom;
};

/// The pixels that a sample covers, ends excluded.
struct Splat {
  int16_t left, right, top, bottom;
  float inverse_distance;
};

struct SplatShape {
  /// Of a sample that keeps its distance.
  float half_width = 0;
  float half_height = 0;
  Surfaces surfaces;
  Size picture;
  Size longest;
};

/// For rectified cameras: the pixel that each sample lands on, plus 1; 0 or width + 1 beyond the ends.
void land_row(const float* depth, int width, RowShift shift, int* places);
void footprint_row(const float* depth, const PointRow& centres, const SplatShape& shape, Footprints& out);
/// Each footprint grows until it touches those of the same surface to its right and below it. Both rows have one
/// unseen sample beyond `count`.
void splat_row(const Footprints& row, const Footprints& below, const float* inverse_distances, int count,
               const SplatShape& shape, Splat* out);

}  // namespace mvd
