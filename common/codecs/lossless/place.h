// SPDX-License-Identifier: LGPL-2.1-or-later
// What both models of the mixing method know of a sample beside its window, and the measures that they share.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdlib>

#include "common/codecs/lossless/window.h"

namespace mvd::lossless {

struct Place {
  /// Of the palette.
  int32_t ranks;
  /// The map is made of flat steps, not of slopes.
  bool stepped;
  /// The first reference is another view's map, so its ranks hold here as they are.
  bool warped;
  int column;
  /// Lengths of the runs of equal samples that end to the west and to the north, and of the runs before those.
  std::array<int, 4> runs;
  /// The errors of the prediction in sixteenths, at the sample's place. The sample's own is written here; those that
  /// follow are still of the map before.
  int16_t* errors;
  ptrdiff_t error_stride;

  /// The usual size of the errors around, in sixteenths: a mean whose weights fall with distance and add up to 16.
  int32_t spread() const {
    const auto at = [this](int x, int y) { return std::abs(errors[y * error_stride + x]); };
    return (3 * (at(-1, 0) + at(0, -1)) + 2 * (at(1, -1) + at(-1, -1)) + at(-2, 0) + at(0, -2) + at(2, -1) +
            at(-2, -1) + at(0, 0) + at(0, 1)) >>
           4;
  }

  /// Stores the sample's error, cut so that one jump does not pass for a rough surface, and gives that.
  int32_t note_error(int32_t error, int32_t usual) const {
    const int32_t limit = stepped ? kWhole + kWhole / 4 : std::min<int32_t>(3 * usual + kWhole, INT16_MAX);
    return errors[0] = static_cast<int16_t>(std::clamp(error, -limit, limit));
  }

  /// In ranks a sample: the median of three steps each way, so that one edge does not count.
  Offset slope(const Window& window) const {
    if (stepped) return {0, 0};
    const auto step = [&lanes = window.lanes](int to, int from) {
      return (lanes[to] - lanes[from]) & ~((lanes[to] | lanes[from]) >> 31);
    };
    const auto median = [](int a, int b, int c) { return std::max(std::min(a, b), std::min(std::max(a, b), c)); };
    return {median(step(kWest, kWestWest), step(kNorth, kNorthWest), step(kNorthEast, kNorth)),
            median(step(kNorth, kNorthNorth), step(kWest, kNorthWest), step(kNorthEast, kAboveNorthEast))};
  }

  /// How far apart two neighbours may be on one surface with this slope: three times what the slope and one step of
  /// noise explain.
  int32_t reach(Offset rise) const { return stepped ? 1 : 3 * (1 + std::abs(rise.x) + std::abs(rise.y)); }
  /// How far from its plane a lane may lie and still serve the prediction.
  int32_t tolerance(Offset rise) const { return stepped ? 3 : std::min(reach(rise) * 3 / 2, kLargestHeight); }
};

inline constexpr int kRoughnesses = 16;

/// The logarithm of a spread, in half octaves.
inline int roughness_of(int32_t spread) {
  const auto square = static_cast<uint32_t>(spread + 1) * static_cast<uint32_t>(spread + 1);
  return std::min(static_cast<int>(std::bit_width(square)) - 1, kRoughnesses - 1);
}

/// Where a sample is expected.
struct Expectation {
  /// The rank that distances are counted from.
  int32_t centre;
  /// The side of the centre where the prediction lies, 1 or -1, and how far out, from 0 to 8. Contexts are mirrored to
  /// that side.
  int side;
  int fraction;

  /// `level` is the rank of the nearest sample on the same surface, and `prediction` is in sixteenths.
  Expectation(const Place& place, int32_t level, int32_t prediction) {
    prediction = std::clamp(prediction, 0, std::max(place.ranks - 1, 0) * kWhole);
    centre = place.stepped ? level : (prediction + kWhole / 2) >> kFractionBits;
    const int32_t offset = prediction - centre * kWhole;
    side = offset >> 31 | 1;
    fraction = std::min(std::abs(offset) >> place.stepped, kWhole / 2);
  }
};

}  // namespace mvd::lossless
