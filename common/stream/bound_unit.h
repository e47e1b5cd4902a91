// SPDX-License-Identifier: LGPL-2.1-or-later
// The optional unit in which a frame states how far a view's depth may be from its source.
#pragma once

#include <algorithm>
#include <cmath>

#include "common/stream/access_unit.h"

namespace mvd {

/// The larger of the two applies.
struct StatedBound {
  /// In stored units.
  double absolute = 0;
  /// A fraction of the source's sample.
  double relative = 0;

  bool exact() const { return absolute == 0 && relative == 0; }
};

inline Unit write_bound(int view, StatedBound bound) {
  ByteWriter out;
  out.real(bound.absolute);
  out.real(bound.relative);
  return {UnitType::ErrorBound, view, 0, out.take(), true};
}

/// One that holds for all views, or nothing if the frame states none.
inline std::optional<StatedBound> read_bound(const std::vector<Unit>& units) {
  constexpr double kWidest = 1e15;
  std::optional<StatedBound> widest;
  for (const Unit& unit : units) {
    if (unit.type != UnitType::ErrorBound) continue;
    ByteReader in(unit.payload);
    const StatedBound own = {in.real(), in.real()};
    require(own.absolute >= 0 && own.absolute <= kWidest && own.relative >= 0 && own.relative <= 1, Fault::Damaged,
            "an error bound is out of range");
    const StatedBound before = widest.value_or(own);
    widest = {std::max(before.absolute, own.absolute), std::max(before.relative, own.relative)};
  }
  return widest;
}

/// Shows a frame's bound in an encoder's or a decoder's statistics, rounded up.
template <class Counters>
void count_bound(StatedBound bound, Counters& statistics) {
  constexpr double kMillion = 1e6;
  statistics["max-error"] = static_cast<uint64_t>(std::ceil(bound.absolute));
  statistics["max-relative-error-ppm"] = static_cast<uint64_t>(std::ceil(bound.relative * kMillion));
  statistics["inexact-frames"] += !bound.exact();
}

}  // namespace mvd
