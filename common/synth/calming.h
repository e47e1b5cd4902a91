// SPDX-License-Identifier: LGPL-2.1-or-later
// Keeping the outlines of a rendered view from crawling.
#pragma once

#include "common/base/plane.h"
#include "common/base/workers.h"

namespace mvd::synth {

/// What is left of a sensor's noise shows as single pixels that flip along outlines and in holes. Those pixels are
/// mixed with the last frame's, unless much has changed around them, as it does when something really moves.
class OutlineCalmer {
 public:
  /// `nearness` is the picture's, with 0 in a hole.
  void calm(const PlaneView<uint8_t>& luma, const PlaneView<const int16_t>& nearness, const Workers& workers);

 private:
  Plane<uint8_t> luma_;
  // Not 0 on an outline or in a hole.
  Plane<uint8_t> outlines_;
};

}  // namespace mvd::synth
