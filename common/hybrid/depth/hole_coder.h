// SPDX-License-Identifier: LGPL-2.1-or-later
// The mask of a slice's readings, from map to map.
#pragma once

#include "common/entropy/mask_coder.h"
#include "common/hybrid/depth/tools.h"
#include "common/hybrid/vector_syntax.h"

namespace mvd::hybrid {

/// Makes each cell of a mask of readings all holes if it has any.
void grow_holes(const PlaneView<uint8_t>& mask, int cell_bits);

/// In a tracked format, the mask before is first moved as the camera has, and contexts also see how often each sample
/// has been a reading: a sensor's holes flicker, but in the same places. A copy keeps what was learnt.
class HoleCoder {
 public:
  /// Writes `mask`, whose holes have been grown, or reads it. `before` is the mask of the first reference, or empty.
  template <class Coder>
  void code(Coder& coder, const PlaneView<uint8_t>& mask, MaskView before, HoleFormat format);

 private:
  template <class Coder>
  void code_cells(Coder& coder, const PlaneView<uint8_t>& cells, MaskView before, bool tracked);
  template <class Coder>
  Plane<uint8_t> track(Coder& coder, MaskView before, Vector shift);

  MaskCoder masks_;
  VectorContexts shifts_;
  // Replaced, never changed, since copies share it.
  Plane<const uint8_t> history_;
};

}  // namespace mvd::hybrid
