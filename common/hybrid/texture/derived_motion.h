// SPDX-License-Identifier: LGPL-2.1-or-later
// Block motion that both ends find in decoded texture. It is part of the stream format.
#pragma once

#include "common/base/workers.h"
#include "common/hybrid/picture.h"

namespace mvd::hybrid {

/// A vector in quarter samples for each block of kFieldSide.
using VectorField = Plane<const Vector>;
inline constexpr int kFieldSide = 16;

/// Where each block of `current` lies in `reference`. Both are decoded pictures, so nothing need be sent.
VectorField derive_motion(const Picture& current, const Picture& reference, const Workers& workers);

}  // namespace mvd::hybrid
