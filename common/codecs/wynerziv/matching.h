// SPDX-License-Identifier: LGPL-2.1-or-later
// What a motion field must explain.
#pragma once

#include <vector>

#include "common/base/plane.h"

namespace mvd::wynerziv {

/// With motion v at a place p, `first` at p + first_step * v should look like `second` at p + second_step * v.
/// Samples run from 0 to 255.
struct Match {
  Plane<float> first;
  float first_step = 0;
  Plane<float> second;
  float second_step = 1;
};

/// In pixels of the pictures that were matched.
struct Motion {
  Plane<float> x;
  Plane<float> y;
};

}  // namespace mvd::wynerziv
