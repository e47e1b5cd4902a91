// SPDX-License-Identifier: LGPL-2.1-or-later
// Depth as a grey H.264 picture, as Zamarin et al. code it, behind the interface of a codec. Holes are kept by a mask.
#pragma once

#include "common/codecs/codec.h"

namespace mvd::warpstack {

/// Grey runs evenly from the lowest reading to the highest; for distances, evenly in their inverse.
struct GreyScale {
  int64_t lowest = UINT16_MAX;
  int64_t highest = 0;
  bool inverts = false;

  uint8_t grey_of(int64_t value) const {
    const int64_t span = std::max<int64_t>(highest - lowest, 1) * (inverts ? value : 1);
    return static_cast<uint8_t>((UINT8_MAX * (value - lowest) * (inverts ? highest : 1) + span / 2) / span);
  }

  uint16_t value_of(int grey) const {
    if (!inverts) return static_cast<uint16_t>(lowest + (grey * (highest - lowest) + UINT8_MAX / 2) / UINT8_MAX);
    const int64_t divisor = UINT8_MAX * highest - grey * (highest - lowest);
    return static_cast<uint16_t>((UINT8_MAX * highest * lowest + divisor / 2) / divisor);
  }
};

/// For frames of one view. EncoderSettings::texture_qp is its qp.
extern const Codec kH264Depth;
std::unique_ptr<Encoder> make_h264_depth_encoder(const EncoderSetup& setup);

}  // namespace mvd::warpstack
