// SPDX-License-Identifier: LGPL-2.1-or-later
// The samples around the one that is being coded, and what the mixing method reads from them.
#pragma once

#include <array>
#include <cstdint>

namespace mvd::lossless {

struct Offset {
  int x;
  int y;
};

/// A window's lanes: coded samples of this map, then samples of the first reference, then of the second. Each group
/// starts with its nearest.
inline constexpr int kOwnLanes = 24;
inline constexpr int kFirstLane = kOwnLanes;
inline constexpr int kSecondLane = 40;
inline constexpr int kLanes = 48;
inline constexpr int kReach = 4;
inline constexpr std::array<Offset, kLanes> kOffsets = {{
    {-1, 0},  {0, -1},  {1, -1}, {-1, -1}, {-2, 0}, {0, -2}, {2, -1},  {-2, -1},  //
    {1, -2},  {-1, -2}, {2, -2}, {-2, -2}, {-3, 0}, {0, -3}, {3, -1},  {-3, -1},  //
    {1, -3},  {-1, -3}, {3, -2}, {-3, -2}, {2, -3}, {-4, 0}, {4, -1},  {0, -4},   //
    {0, 0},   {1, 0},   {0, 1},  {-1, 0},  {0, -1}, {1, 1},  {-1, 1},  {1, -1},   //
    {-1, -1}, {2, 0},   {0, 2},  {-2, 0},  {0, -2}, {2, -1}, {-2, -1}, {1, -2},   //
    {0, 0},   {1, 0},   {0, 1},  {-1, 0},  {0, -1}, {1, -1}, {-1, -1}, {1, 1},
}};
enum Lane { kWest, kNorth, kNorthEast, kNorthWest, kWestWest, kNorthNorth, kFarEast, kFarWest, kAboveNorthEast };

/// In place of a rank: a hole, or nothing at all. It is far from every rank.
inline constexpr int32_t kAbsent = -(1 << 20);
/// Predictions are in sixteenths of a rank.
inline constexpr int kFractionBits = 4;
inline constexpr int kWhole = 1 << kFractionBits;

/// A bit a lane.
using LaneMask = uint64_t;

/// The nearest so many lanes of each group.
constexpr LaneMask nearest(int own, int first = 0, int second = 0) {
  const auto lowest = [](int count) { return (LaneMask{1} << count) - 1; };
  return lowest(own) | lowest(first) << kFirstLane | lowest(second) << kSecondLane;
}

struct alignas(64) Window {
  std::array<int32_t, kLanes> lanes;
};

/// Fills the lanes of `Wanted` from column `x` of their rows.
template <LaneMask Wanted>
inline void gather(const std::array<const int32_t*, kLanes>& rows, int x, Window& window) {
#pragma GCC unroll 48
  for (int lane = 0; lane < kLanes; ++lane) {
    if (Wanted >> lane & 1) window.lanes[lane] = rows[lane][x];
  }
}

/// A plane through the sample's place, for each group of lanes.
struct Surface {
  std::array<int32_t, 3> levels;
  Offset slope;
  /// Lanes farther than this from the plane are on another surface.
  int32_t tolerance;
};

/// Where lanes lie from a rank. Absent lanes are in none of the masks.
struct Sides {
  LaneMask above;
  LaneMask below;
  /// More than one rank away.
  LaneMask distant;
};

/// Sixteen contexts: the lanes whose side each looks at, and those whose distance counts too.
class Templates {
 public:
  static constexpr int kCount = 16;
  using Column = std::array<uint32_t, kCount>;
  struct Entry {
    LaneMask sides = 0;
    LaneMask distances = 0;
  };

  constexpr explicit Templates(const std::array<Entry, kCount>& entries) {
    for (int i = 0; i < kCount; ++i) set(i, entries[i]);
  }

  constexpr void set(int index, const Entry& entry) {
    own[index] = entry.sides & nearest(kOwnLanes);
    references[index] = entry.sides >> kOwnLanes;
    own_distances[index] = entry.distances & nearest(kOwnLanes);
    reference_distances[index] = entry.distances >> kOwnLanes;
  }

  Column own{};
  Column references{};
  Column own_distances{};
  Column reference_distances{};
};

/// The loops over all lanes.
struct WindowKernels {
  /// The lanes within `tolerance` of `rank`.
  LaneMask (*near)(const Window& window, int32_t rank, int32_t tolerance);
  /// The lanes above `rank`.
  LaneMask (*above)(const Window& window, int32_t rank);
  /// Each lane's height over the surface in sixteenths, or 0 if it is not on it. Gives the lanes that are, and adds
  /// the squares of the heights to `energy`.
  LaneMask (*heights)(const Window& window, const Surface& surface, int32_t* heights, uint32_t& energy);
  /// Each lane's distance from its group's level, times `gain`, compressed to the range of a feature.
  void (*distances)(const Window& window, const std::array<int32_t, 3>& levels, int32_t gain, int16_t* features);
  /// Hashes what each template sees, with its own extra, to `bits` bits.
  void (*contexts)(const Templates& templates, const Sides& sides, const Templates::Column& extras, int bits,
                   int32_t* places);
  /// +1 for the lanes of `yes`, -1 for those of `no`, and 0 for the rest, as features.
  void (*votes)(LaneMask yes, LaneMask no, int16_t* features);
};

/// The most that a surface's tolerance may be, so that the energy fits.
inline constexpr int32_t kLargestHeight = 500;

const WindowKernels& window_kernels();
const WindowKernels& plain_window_kernels();

}  // namespace mvd::lossless
