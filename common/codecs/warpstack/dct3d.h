// SPDX-License-Identifier: LGPL-2.1-or-later
// The stack under a separable 8x8xk DCT.
#pragma once

#include "common/codecs/warpstack/smoothing.h"
#include "common/codecs/warpstack/stack.h"

namespace mvd::warpstack {

struct Dct3dSettings {
  /// In levels, for the mean of the layers.
  int step;
  /// See QuantisationMatrix.
  int slope;
  SpeedPreset preset;
};

/// Returns the stack as the decoder will have it.
Stack encode_dct3d(BinaryEncoder& coder, const Stack& stack, const Dct3dSettings& settings, const Workers& workers);
Stack decode_dct3d(BinaryDecoder& coder, Size size, int views, const Workers& workers);

}  // namespace mvd::warpstack
