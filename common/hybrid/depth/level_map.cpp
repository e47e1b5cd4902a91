// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/depth/level_map.h"

#include <cmath>

namespace mvd::hybrid {
namespace {

constexpr int kLargestShift = 6;
constexpr int kLargestUnitBits = 7;
constexpr int kValues = 1 << 16;

struct LogTables {
  std::vector<Level> level;
  std::vector<uint16_t> value;
};

const LogTables& log_tables() {
  static const LogTables tables = [] {
    constexpr int kOctaveBits = 11;
    // Square roots and products are exact to the last bit everywhere; powers are not.
    double half_level = 2;
    for (int i = 0; i <= kOctaveBits; ++i) half_level = std::sqrt(half_level);
    LogTables made{std::vector<Level>(kValues, kMaxLevel), std::vector<uint16_t>(kMaxLevel + 1)};
    double exact = 1;
    int value = 0;
    for (int level = 0; level <= kMaxLevel; ++level) {
      made.value[level] = static_cast<uint16_t>(std::min<long>(std::lround(exact), UINT16_MAX));
      for (exact *= half_level; value < kValues && value < exact; ++value)
        made.level[value] = static_cast<Level>(level);
      exact *= half_level;
    }
    return made;
  }();
  return tables;
}

uint16_t round_shift(uint16_t level, int shift) {
  return static_cast<uint16_t>(static_cast<uint16_t>(level + (1 << (shift - 1))) >> shift);
}

}  // namespace

LevelMap LevelMap::choose(const DepthMap& map, const DepthFormat& format) {
  if (map.bits == 8) return {false, kLargestShift, kLargestShift, format.hole(map.bits)};
  if (format.kind == DepthKind::Metric) return {true, 0, 3, format.hole()};
  if (format.kind == DepthKind::Inverse) return {false, -1, kLargestUnitBits, format.hole()};
  uint16_t largest = 0;
  for (int y = 0; y < map.size().height; ++y) {
    for (int x = 0; x < map.size().width; ++x) largest = std::max(largest, map.samples.at(x, y));
  }
  const int shift = std::min(kLargestShift, 15 - static_cast<int>(std::bit_width(largest)));
  // The unit is half a raw reading, or a quarter of a pixel of disparity.
  const int unit = format.kind == DepthKind::KinectRaw ? -1 : std::max(std::ilogb(format.scale) - 2, 0);
  return {false, shift, std::clamp(shift + unit, 0, kLargestUnitBits), format.hole()};
}

void LevelMap::write(ByteWriter& out) const {
  const int holes = !hole ? 0 : *hole == 0 ? 1 : 2;
  const int scale = logarithmic ? 8 : shift + 1;
  out.varint(holes + 3 * (scale + 9 * ((unit_bits + 2) % 8)));
}

LevelMap LevelMap::read(ByteReader& in, int bits) {
  const int code = in.ranged(0, 3 * 9 * 8 - 1, "level map");
  const int scale = code / 3 % 9;
  LevelMap map{scale == 8, scale == 8 ? 0 : scale - 1, (code / 27 + 6) % 8};
  if (code % 3 != 0) map.hole = code % 3 == 1 ? 0 : kKinectNoReading;
  require(map.hole.value_or(0) >> bits == 0, Fault::Damaged, "the value of a hole does not fit a sample");
  return map;
}

int LevelMap::level_of(int value) const {
  return logarithmic ? log_tables().level[value] : std::min((value << (shift + 1)) >> 1, kMaxLevel);
}

void LevelMap::mark_readings(const PlaneView<const uint16_t>& values, const PlaneView<uint8_t>& out) const {
  const int none = hole ? *hole : -1;
  for (int y = 0; y < values.height(); ++y) {
    std::transform(values.row(y), values.row(y) + values.width(), out.row(y), [none](int v) { return v != none; });
  }
}

Picture LevelMap::to_levels(const PlaneView<const uint16_t>& values) const {
  Picture picture(values.size());
  const int width = values.width();
  const Level* table = logarithmic ? log_tables().level.data() : nullptr;
  for (int y = 0; y < values.height(); ++y) {
    const uint16_t* from = values.row(y);
    Level* to = picture.row(y);
    if (table) {
      std::transform(from, from + width, to, [table](uint16_t value) { return table[value]; });
    } else if (shift < 0) {
      std::transform(from, from + width, to, [](uint16_t value) { return static_cast<Level>(value >> 1); });
    } else {
      // All in 16 bits, so that a vector holds twice as many.
      const auto most = static_cast<uint16_t>(kMaxLevel >> shift);
      const auto factor = static_cast<uint16_t>(1 << shift);
      std::transform(from, from + width, to, [most, factor](uint16_t value) {
        return value > most ? Level{kMaxLevel} : static_cast<Level>(value * factor);
      });
    }
    if (!hole) continue;
    Level last = y > 0 ? picture.at(0, y - 1) : Level{0};
    for (int x = 0; x < width; ++x) to[x] = last = from[x] == *hole ? last : to[x];
  }
  picture.extend();
  return picture;
}

Plane<uint16_t> LevelMap::to_values(Levels levels, int bits, MaskView wanted, const PlaneView<const uint16_t>& others,
                                    uint16_t other) const {
  auto values = Plane<uint16_t>::uninitialised(levels.size());
  const int width = levels.width();
  const auto highest = static_cast<uint16_t>((1 << bits) - 1);
  const uint16_t none = hole.value_or(0);
  const auto instead = static_cast<uint16_t>(!hole ? 0 : none == 0 ? 1 : none - 1);
  const uint16_t* table = logarithmic ? log_tables().value.data() : nullptr;

  for (int y = 0; y < levels.height(); ++y) {
    const Level* from = levels.row(y);
    const uint8_t* keep = wanted.row(y);
    uint16_t* __restrict to = values.row(y);
    if (table) {
      std::transform(from, from + width, to, [table](Level level) { return table[level]; });
    } else if (shift <= 0) {
      const auto factor = static_cast<uint16_t>(1 << -shift);
      std::transform(from, from + width, to, [factor](uint16_t level) -> uint16_t { return level * factor; });
    } else if (shift == kLargestShift) {
      // That of 8-bit maps. Only a constant shift stays in 16 bits.
      std::transform(from, from + width, to, [](uint16_t level) { return round_shift(level, kLargestShift); });
    } else {
      std::transform(from, from + width, to, [down = shift](uint16_t level) { return round_shift(level, down); });
    }
    for (int x = 0; x < width; ++x) {
      const uint16_t value = to[x] > highest ? highest : to[x];
      const uint16_t reading = value == none ? instead : value;
      to[x] = keep[x] ? reading : other;
    }
    for (int x = 0; !others.empty() && x < width; ++x) to[x] = keep[x] ? to[x] : others.at(x, y);
  }
  return values;
}

}  // namespace mvd::hybrid
