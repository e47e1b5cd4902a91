// SPDX-License-Identifier: LGPL-2.1-or-later
// The picture that the base view should code, where its neighbours are mostly copies of it.
#pragma once

#include "common/base/frame.h"
#include "common/base/workers.h"

namespace mvd::multiview {

/// The base view's texture, drawn toward the views beside it wherever they differ from it by little more than coding at
/// `qp` would change it anyway. Noise that only one camera has then costs no bits, and is not copied into the others.
/// Without depth in the base view, or such neighbours, it is unchanged.
Texture shared_base(const Frame& frame, int base_view, int qp, bool key, const Workers& workers);

}  // namespace mvd::multiview
