// SPDX-License-Identifier: LGPL-2.1-or-later
// How an access unit travels: as itself, or inside the H.264 or H.265 picture that stock players show.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "common/stream/access_unit.h"
#include "common/stream/description.h"

namespace mvd {

/// The codec of the picture that carries the access units; None is video/x-mvd.
using Carriage = PictureCodec;

/// Opens the SEI message that holds an access unit.
inline constexpr std::array<uint8_t, 16> kUuid = {0x6d, 0x76, 0x64, 0x9c, 0x41, 0xe7, 0x4b, 0x52,
                                                  0xa3, 0x1f, 0x8e, 0x27, 0xd5, 0x60, 0xbb, 0x94};
inline constexpr unsigned kUserDataUnregistered = 5;

/// `preview` is the carrying picture for an access unit that has no base picture. A key frame is padded to
/// least_key_bytes().
Bytes pack(AccessUnit unit, Carriage carriage, ByteSpan preview = {});

/// What could be had from one buffer.
struct Unpacked {
  /// Absent from plain video, and after damage. A key frame has a description that can be read.
  std::optional<AccessUnit> unit;
  /// In place of `unit`, if only the base picture is damaged.
  std::optional<AccessUnit> unit_without_picture;
  /// What was wrong, if anything.
  std::string damage;
  /// The base picture, even a damaged one, or the plain video. Empty for an intact preview.
  Bytes picture;
  /// The carrying stream's parameter sets are not those that the picture was coded with. `picture` has the right ones.
  bool had_other_parameter_sets = false;

  const AccessUnit* any_unit() const { return unit ? &*unit : unit_without_picture ? &*unit_without_picture : nullptr; }
  /// For a stream that should have had a unit here.
  std::string why_no_unit() const { return damage.empty() ? "a picture came without its depth" : damage; }
};

/// Throws only for streams of a later release and for the limits.
Unpacked unpack(ByteSpan bytes, Carriage carriage);

}  // namespace mvd
