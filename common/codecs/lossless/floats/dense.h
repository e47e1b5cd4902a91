// SPDX-License-Identifier: LGPL-2.1-or-later
// Floats that lie on no lattice, as a stereo matcher's or a network's do. Their low bits are noise, so the coder spends
// its effort on the size of each residual, and stores the rest.
#pragma once

#include "common/base/bytes.h"
#include "common/base/plane.h"
#include "common/base/workers.h"

namespace mvd::lossless::floats {

void encode_dense(ByteWriter& out, const PlaneView<const float>& map, const Workers& workers);
Plane<float> decode_dense(ByteReader& in, Size size, const Workers& workers);

}  // namespace mvd::lossless::floats
