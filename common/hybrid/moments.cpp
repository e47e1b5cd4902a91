// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/moments.h"

namespace mvd::hybrid {

Moments Moments::of(const WeightedSums& sums, double unit_weight) {
  const auto part = [&, scale = 1 / unit_weight](int i) { return static_cast<double>(sums[i]) * scale; };
  return {part(0), part(1), part(2), part(3), part(4), part(5), part(6), part(7), part(8)};
}

void Moments::add(double at_x, double at_y, double value) {
  n += 1;
  x += at_x;
  y += at_y;
  xx += at_x * at_x;
  xy += at_x * at_y;
  yy += at_y * at_y;
  v += value;
  xv += at_x * value;
  yv += at_y * value;
}

Ramp Moments::fit(double stiffness) const {
  if (n == 0) return {};
  const double share = 1 / n;
  const double wide = xx - x * x * share + stiffness;
  const double high = yy - y * y * share + stiffness;
  const double skew = xy - x * y * share;
  const double with_x = xv - x * v * share;
  const double with_y = yv - y * v * share;
  const double scale = 1 / (wide * high - skew * skew);
  const double across = (with_x * high - with_y * skew) * scale;
  const double down = (with_y * wide - with_x * skew) * scale;
  return {(v - across * x - down * y) * share, across, down};
}

}  // namespace mvd::hybrid
