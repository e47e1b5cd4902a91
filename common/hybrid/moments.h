// SPDX-License-Identifier: LGPL-2.1-or-later
// Planes of levels, fitted by least squares and corrected in quantiser steps.
#pragma once

#include "common/hybrid/kernels.h"

namespace mvd::hybrid {

/// level + x * across + y * down.
struct Ramp {
  double level = 0;
  double across = 0;
  double down = 0;
};

/// The sum of the squares from 0 up to, but not including, `x`.
template <class Integer>
constexpr Integer squares_below(Integer x) {
  return (x - 1) * x * (2 * x - 1) / 6;
}

/// Weighted sums over points (x, y) with values v.
struct Moments {
  double n = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0, v = 0, xv = 0, yv = 0;

  static Moments of(const WeightedSums& sums, double unit_weight = 1);
  void add(double at_x, double at_y, double value);
  /// By least squares. `stiffness` is added to the spread each way, and so holds the slopes back.
  Ramp fit(double stiffness) const;
};

/// What is added to a region's surface, in quantiser steps: a constant, and slopes about its centre.
struct Correction {
  int level = 0;
  int across = 0;
  int down = 0;

  bool operator==(const Correction&) const = default;
};

}  // namespace mvd::hybrid
