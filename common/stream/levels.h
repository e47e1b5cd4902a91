// SPDX-License-Identifier: LGPL-2.1-or-later
// The levels of H.264 and H.265 (Annex A of each), as far as they bound a stream's bytes. An encoder chooses its level
// for its pictures alone, but a decoder's buffers must hold the depth too.
#pragma once

#include <optional>
#include <span>

#include "common/stream/description.h"

namespace mvd {

struct Level {
  /// level_idc, or general_level_idc.
  int idc;
  const char* name;
  /// MaxBR; for H.265, of the main tier.
  int kilobits_per_second;
};

/// Lowest first.
std::span<const Level> levels_of(PictureCodec codec);

/// What a sequence parameter set claims.
struct Conformance {
  int profile_idc = 0;
  int level_idc = 0;

  bool operator==(const Conformance&) const = default;
};

/// Nothing if the Annex B access unit has no sequence parameter set.
std::optional<Conformance> conformance_of(ByteSpan access_unit, PictureCodec codec);
/// For all NAL units together.
int64_t most_bits_per_second(Conformance conformance, PictureCodec codec);

/// Raises the level in the parameter sets of `access_unit`, if it has any, to cover frames of `frame_bytes` each, but
/// not past `highest_idc`.
void raise_level(Bytes& access_unit, PictureCodec codec, size_t frame_bytes, Fraction frame_rate, int highest_idc);

}  // namespace mvd
