// SPDX-License-Identifier: LGPL-2.1-or-later
// How version 1 quantises each band.
#pragma once

#include "common/base/bytes.h"
#include "common/codecs/wynerziv/bands.h"

namespace mvd::wynerziv::v1 {

/// Index i stands for the `step` coefficients from origin + i * step on.
struct Quantiser {
  int planes = 0;
  /// 0 for a band of which nothing is said.
  int step = 0;
  int origin = 0;
  /// The number of its lowest plane among the picture's.
  int shift = 0;
};
using Quantisers = std::array<Quantiser, kBands>;

Quantisers read_quantisers(ByteReader& in);

}  // namespace mvd::wynerziv::v1
