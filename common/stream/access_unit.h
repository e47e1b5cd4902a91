// SPDX-License-Identifier: LGPL-2.1-or-later
// Access units: all that is coded for one instant. docs/format.md gives the bytes.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "common/base/bytes.h"
#include "common/base/timing.h"

namespace mvd {

inline constexpr int kFormatVersion = 1;

enum class UnitType : uint8_t {
  Description = 0,   // description.h; on key frames
  Geometry = 1,      // geometry_unit.h; on key frames, and when it changes
  BasePicture = 2,   // the H.264 or H.265 picture that stock players show
  Picture = 3,       // an H.264 picture of a further view
  Texture = 4,       // texture in the codec's own format
  Depth = 5,         // depth in the codec's own format
  PictureCheck = 6,  // stands in for BasePicture inside an SEI message
  Padding = 7,       // optional, and left out when it is read; see least_key_bytes()
  CaptureTimes = 8,  // stamp_units.h
  Repeats = 9,       // stamp_units.h
  Infrared = 10,     // session/extra_units.h, as are the next three
  Confidence = 11,
  ExactTexture = 12,
  FullScaleMarks = 13,
  Index = 14,          // session/index_unit.h; in a finished file's last access unit
  ErrorBound = 15,     // bound_unit.h
  IndexFollows = 16,   // session/index_unit.h; in the first access unit of a file that is to end with an index
  ParameterSets = 17,  // carriage.h; only inside an SEI message
};
/// Optional units of later types are kept as they are.
inline constexpr UnitType kLastUnitType = UnitType::ParameterSets;

struct Unit {
  UnitType type = UnitType::Depth;
  int view = 0;
  /// Layer 0 decodes alone; each further layer needs those before it.
  int layer = 0;
  Bytes payload;
  /// A reader that does not know the type may pass over it.
  bool optional = false;

  bool operator==(const Unit&) const = default;
};

struct AccessUnit {
  bool key = false;
  /// Rises by one from unit to unit, so that a gap shows a loss.
  uint32_t number = 0;
  /// How far the timing lies from that of frame `number` at the stream's frame rate: mostly nothing.
  Timing timing_offset;
  std::vector<Unit> units;
  /// It is no key frame, yet its depth needs no frame before it and no texture. It repeats the description.
  bool depth_key = false;

  bool starts_depth() const { return key || depth_key; }
  Timing timing(Fraction frame_rate) const;
  void set_timing(Timing timing, Fraction frame_rate);
  bool operator==(const AccessUnit&) const = default;
};

/// The unit with this type, view and layer, or null.
const Unit* find_unit(const std::vector<Unit>& units, UnitType type, int view = 0, int layer = 0);
/// Its payload; throws Fault::Damaged if there is no such unit.
ByteSpan required_payload(const std::vector<Unit>& units, UnitType type, int view = 0, int layer = 0);

Bytes write_access_unit(const AccessUnit& unit);
/// `bytes` is exactly one access unit.
AccessUnit read_access_unit(ByteSpan bytes);

/// What the first bytes of an access unit say, with a check of their own.
struct Prefix {
  static constexpr size_t kMaxBytes = 9;
  /// No access unit is shorter.
  static constexpr size_t kShortestAccessUnit = 11;

  /// Of the whole access unit.
  size_t size = 0;
  bool key = false;
};

/// Nothing if no access unit starts here.
std::optional<Prefix> read_prefix(ByteSpan bytes);
/// Whether `bytes` is exactly one undamaged access unit, of whatever version.
bool is_intact(ByteSpan bytes);
/// How many bytes can be skipped, at least one, before the next access unit may start.
size_t distance_to_next_sync(ByteSpan bytes);

/// Enough bytes for read_head().
inline constexpr size_t kHeadBytes = 64;
/// The fields before the units, unchecked, and a description's rate: what an index needs.
struct Head {
  AccessUnit fields;
  std::optional<Fraction> frame_rate;
};
Head read_head(ByteSpan first_bytes);

}  // namespace mvd
