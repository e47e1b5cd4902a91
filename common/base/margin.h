// SPDX-License-Identifier: LGPL-2.1-or-later
// Planes that can be read past their borders: from -Margin to the side plus Margin, both ways.
#pragma once

#include "common/base/plane.h"

namespace mvd {

/// The caller writes every sample, and then fills the margin.
template <int Margin, class T>
Plane<T> with_room_for_margin(Size size) {
  const auto all = Plane<T>::uninitialised({size.width + 2 * Margin, size.height + 2 * Margin});
  return {all.window(Margin, Margin, size), all.owner()};
}

/// Repeats the outermost samples over the margin.
template <int Margin, class T>
void fill_margin(const PlaneView<T>& plane) {
  const auto [width, height] = plane.size();
  for (int y = 0; y < height; ++y) {
    T* const row = plane.row(y);
    std::fill_n(row - Margin, Margin, T{row[0]});
    std::fill_n(row + width, Margin, T{row[width - 1]});
  }
  for (int y = 0; y < Margin; ++y) {
    std::copy_n(plane.row(0) - Margin, width + 2 * Margin, plane.row(-1 - y) - Margin);
    std::copy_n(plane.row(height - 1) - Margin, width + 2 * Margin, plane.row(height + y) - Margin);
  }
}

/// A copy, with its margin filled.
template <int Margin, class T>
Plane<std::remove_const_t<T>> with_margin(const PlaneView<T>& from) {
  auto copy = with_room_for_margin<Margin, std::remove_const_t<T>>(from.size());
  copy_samples(from, copy);
  fill_margin<Margin>(copy);
  return copy;
}

}  // namespace mvd
