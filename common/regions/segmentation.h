// SPDX-License-Identifier: LGPL-2.1-or-later
// Cutting a picture into segments. It is all integer, so an encoder and a decoder find the same ones.
#pragma once

#include <vector>

#include "common/regions/contrasts.h"

namespace mvd::regions {

/// Labels run from 0 to count - 1. A sample that is in no segment has kNoSegment.
struct Segments {
  Plane<int32_t> labels;
  int count = 0;
};

inline constexpr int32_t kNoSegment = -1;

/// Calls visit(label, y, first, end) for each run of one label, kNoSegment too.
template <class Label, class Visit>
void for_each_run(const PlaneView<Label>& labels, Visit visit) {
  for (int y = 0; y < labels.height(); ++y) {
    const Label* row = labels.row(y);
    for (int first = 0, end = 0; first < labels.width(); first = end) {
      while (end < labels.width() && row[end] == row[first]) ++end;
      visit(row[first], y, first, end);
    }
  }
}

/// No segment of oversegment() crosses a multiple of this, so time is linear in the samples.
inline constexpr int kTileSide = 64;

struct Fineness {
  /// Samples always join across a contrast up to this.
  int level;
  /// Two segments join across a contrast that exceeds the highest inside each by at most this over its size.
  int scale;
  /// Smaller ones then join a neighbour, unless they touch their tile's rim and stand out by over half the scale.
  int least_size;
};

/// Felzenszwalb and Huttenlocher's graph-based segmentation, tile by tile.
Segments oversegment(const Contrasts& contrasts, const Fineness& fineness, const Workers& workers);

/// The 4-connected parts of equal class, in the order of their first samples. Class `none` is in no segment.
Segments connected_parts(const PlaneView<const uint8_t>& classes, uint8_t none);

}  // namespace mvd::regions
