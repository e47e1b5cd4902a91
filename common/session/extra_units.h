// SPDX-License-Identifier: LGPL-2.1-or-later
// The units that every codec's frames may have: extra planes, exact colour, and full-scale marks. All are optional,
// and each is coded by itself. docs/format.md gives the bytes.
#pragma once

#include "common/codecs/codec.h"

namespace mvd {

inline UnitType unit_type_of(Role extra) {
  return extra == Role::Infrared ? UnitType::Infrared : UnitType::Confidence;
}

/// An extra plane's size is in its own unit, so that unit has a least size as a key frame does.
inline constexpr int64_t kExtraSamplesPerByte = 2048;

/// Red and blue are coded as differences from green, around mid-grey and modulo 256.
inline bool follows_green(const PixelFormat& format, int component) {
  return format.rgb && (component == 0 || component == 2);
}
inline constexpr int kGreen = 1;
inline constexpr int kMidGrey = 128;

Unit encode_extra(Role role, int view, const ExtraPlane& plane, SpeedPreset preset, const Workers& workers);
/// The size that its payload claims.
Size size_of_extra(ByteSpan payload);
ExtraPlane decode_extra(ByteSpan payload, const Workers& workers);

Unit encode_exact_texture(int view, const ExactTexture& exact, SpeedPreset preset, const Workers& workers);
ExactTexture decode_exact_texture(ByteSpan payload, Size size, const Workers& workers);

/// A lossy codec would blend kFullScaleMark with the readings around it. This turns a metric map's marks into holes,
/// which every codec keeps, and gives the unit that says which holes they were. Nothing if there is no mark.
std::optional<Unit> lift_full_scale_marks(int index, View& view);
DepthMap restore_full_scale_marks(ByteSpan payload, const DepthMap& depth);

}  // namespace mvd
