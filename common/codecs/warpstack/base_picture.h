// SPDX-License-Identifier: LGPL-2.1-or-later
// The reference's H.264 picture, smoothed before anything is predicted from it.
#pragma once

#include "common/base/frame.h"
#include "common/base/speed_preset.h"
#include "common/base/workers.h"
#include "common/entropy/binary_coder.h"

namespace mvd::warpstack {

/// Chooses and writes the smoothing of a picture that was coded at `qp`, and returns the result.
Texture encode_base_smoothing(BinaryEncoder& coder, const Texture& source, const Texture& decoded, int qp,
                              SpeedPreset preset, const Workers& workers);
Texture decode_base_smoothing(BinaryDecoder& coder, const Texture& decoded, const Workers& workers);

}  // namespace mvd::warpstack
