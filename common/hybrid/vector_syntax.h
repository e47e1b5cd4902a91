// SPDX-License-Identifier: LGPL-2.1-or-later
// A motion vector, coded as its difference from a prediction.
#pragma once

#include "common/entropy/context.h"
#include "common/hybrid/motion_search.h"

namespace mvd::hybrid {

using VectorContexts = std::array<MagnitudeContexts, 2>;

template <class Coder>
Vector code_vector(Coder& coder, VectorContexts& contexts, Vector vector, Vector predicted) {
  constexpr int kLongest = 16383;
  const int x = predicted.x + code_signed(coder, contexts[0], vector.x - predicted.x);
  const int y = predicted.y + code_signed(coder, contexts[1], vector.y - predicted.y);
  return Vector::of(std::clamp(x, -kLongest, kLongest), std::clamp(y, -kLongest, kLongest));
}

}  // namespace mvd::hybrid
