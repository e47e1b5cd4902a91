// SPDX-License-Identifier: LGPL-2.1-or-later
// Depth is smooth surfaces with sharp edges between them, which ringing and the seams of blocks are not.
#pragma once

#include "common/codecs/wynerziv/reconstruction.h"

namespace mvd::wynerziv {

/// A bilateral filter, after which each coded block is put back within what is known of its coefficients.
Plane<float> restored_depth(const Plane<float>& levels, const DecodedBlocks& blocks, const Workers& workers);

}  // namespace mvd::wynerziv
