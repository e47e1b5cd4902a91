// SPDX-License-Identifier: LGPL-2.1-or-later
// A plane with left and right exchanged, for algorithms that work in one direction only.
#pragma once

#include "common/base/plane.h"

namespace mvd {

template <class T>
Plane<std::remove_const_t<T>> mirrored(const PlaneView<T>& plane) {
  const auto out = Plane<std::remove_const_t<T>>::uninitialised(plane.size());
  for (int y = 0; y < out.height(); ++y) std::reverse_copy(plane.row(y), plane.row(y) + out.width(), out.row(y));
  return out;
}

}  // namespace mvd
