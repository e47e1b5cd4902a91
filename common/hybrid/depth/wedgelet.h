// SPDX-License-Identifier: LGPL-2.1-or-later
// Wedgelets: a block cut in two by a straight line.
#pragma once

#include <optional>

#include "common/hybrid/picture.h"

namespace mvd::hybrid {

/// The line's ends count samples clockwise around the block, from its top left corner.
struct Wedgelet {
  int start = 0;
  int end = 0;

  /// The distance between ends that can be signalled.
  static int pitch(int side) { return std::max(1, side / 16); }
  /// Writes 0 on one side and 1 on the other.
  void draw(PlaneView<uint8_t> labels) const;
};

/// The line that leaves the border at `start`, heading by `heading`.
Wedgelet continue_line(int side, int start, Vector heading);

/// Running sums along the rows of a block, from before its first column, and so one wider than it.
struct RowSums {
  PlaneView<const int32_t> weights;
  PlaneView<const int32_t> weighted_samples;
};

/// The wedgelet that two constants fit best. With `from`, its start stays and its end moves by whole pitches.
Wedgelet fit_wedgelet(const RowSums& sums, std::optional<Wedgelet> from = std::nullopt);
Wedgelet fit_wedgelet(PlaneView<const uint8_t> luma);

}  // namespace mvd::hybrid
