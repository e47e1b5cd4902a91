// SPDX-License-Identifier: LGPL-2.1-or-later
// The optional unit in which a frame states how far a view's depth may be from its source.
#pragma once

#include <algorithm>
#include <cmath>

#include "common/base/frame.h"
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

/// Of one view; nothing if the frame states none for it.
inline std::optional<StatedBound> read_bound(const std::vector<Unit>& units, int view) {
  constexpr double kWidest = 1e15;
  for (const Unit& unit : units) {
    if (unit.type != UnitType::ErrorBound || unit.view != view) continue;
    ByteReader in(unit.payload);
    const StatedBound bound = {in.real(), in.real()};
    require(bound.absolute >= 0 && bound.absolute <= kWidest && bound.relative >= 0 && bound.relative <= 1,
            Fault::Damaged, "an error bound is out of range");
    return bound;
  }
  return std::nullopt;
}

inline StatedBound wider_of(StatedBound a, StatedBound b) {
  return {std::max(a.absolute, b.absolute), std::max(a.relative, b.relative)};
}

/// Follows a stream's bounds. A repeated map that is not coded again keeps the bound that it had.
class BoundTracker {
 public:
  /// The bound that holds for all maps of the next frame; nothing if one of them has none, or if it has no map.
  std::optional<StatedBound> next(const std::vector<Unit>& units, const Layout& layout) {
    by_view_.resize(layout.views.size());
    bool is_stated = layout.has_depth();
    StatedBound widest;
    for (int view = 0; view < std::ssize(by_view_); ++view) {
      if (layout.views[view].depth.empty()) continue;
      if (find_unit(units, UnitType::Depth, view)) by_view_[view] = read_bound(units, view);
      is_stated &= by_view_[view].has_value();
      widest = wider_of(widest, by_view_[view].value_or(widest));
    }
    return is_stated ? std::optional(widest) : std::nullopt;
  }

 private:
  std::vector<std::optional<StatedBound>> by_view_;
};

/// Rounded up, but not for the rounding error of a figure such as 0.07.
inline uint64_t millionths(double figure) {
  return static_cast<uint64_t>(std::ceil(std::min(figure * 1e6 * (1 - 1e-15), 1e19)));
}

/// Shows a frame's bound in an encoder's or a decoder's statistics, rounded up.
template <class Counters>
void count_bound(StatedBound bound, Counters& statistics) {
  statistics["max-error"] = static_cast<uint64_t>(std::ceil(bound.absolute));
  statistics["max-relative-error-ppm"] = millionths(bound.relative);
  statistics["inexact-frames"] += !bound.exact();
}

}  // namespace mvd
