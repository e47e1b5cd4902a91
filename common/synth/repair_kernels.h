// SPDX-License-Identifier: LGPL-2.1-or-later
// The inner loops of the depth repair.
//
// Depth is a "level" here: the exponent and first ten bits of the float 1/z, with 0 for a hole. Levels rise with the
// logarithm of 1/z, so one threshold serves every distance, and a vector holds twice as many as it would floats.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace mvd::synth {

/// Neighbours whose levels differ by more, which is 2 to 4 % of their distance, lie on two surfaces.
inline constexpr int kLevelJump = 36;
/// A sample's trust is its distance from the nearest hole or edge, in pixels, up to this.
inline constexpr int kFullTrust = 5;
/// Kernels read and write within this margin: a vector, and the farthest that they look from a pixel.
inline constexpr int kRepairMargin = 24;
inline constexpr int kPathCostShift = 16;
inline constexpr size_t kMostVoters = 40;

/// The same row of Y, Cb and Cr at one size. All planes here have one stride.
struct GuideRow {
  std::array<const uint8_t*, 3> colours;
};

/// Each is compiled for every vector target; the same code, compiled plainly, is its twin.
struct RepairKernels {
  void (*to_levels)(const float* depth, int width, int16_t* out);
  void (*from_levels)(const int16_t* levels, int width, float* out);
  /// 0 for a hole, 1 beside a hole or an edge, and else kFullTrust.
  void (*mark_edges)(const int16_t* levels, ptrdiff_t stride, int width, uint8_t* trust);
  /// Lowers each trust to one more than the least of its four neighbours'.
  void (*spread_doubt)(const uint8_t* trust, ptrdiff_t stride, int width, uint8_t* out);
  /// What it costs to carry depth to each pixel from the one at `offset`.
  void (*step_costs)(GuideRow guide, ptrdiff_t offset, int width, uint8_t* out);
  /// A path is its cost in the high half, and the level that it carries in the low half. A doubted reading starts at
  /// `doubt_cost` for each step of trust that it lacks.
  void (*start_paths)(const int16_t* levels, const uint8_t* trust, int width, int doubt_cost, uint32_t* paths);
  void (*extend_paths)(const uint32_t* from, const uint8_t* costs, int width, uint32_t* paths);
  /// A reading stays unless its cheapest path comes from another surface.
  void (*end_paths)(const uint32_t* paths, int width, int16_t* levels);
  /// Where trust is not full, a pixel joins the surface of its neighbours' median, weighted by likeness of colour.
  /// `voters` are their offsets.
  void (*vote)(const int16_t* levels, const uint8_t* trust, GuideRow guide, int width,
               std::span<const ptrdiff_t> voters, int16_t* out);
  /// A pixel beside a nearer object joins it if its shade is a mixture of the object's and of what lies beyond.
  /// With `blurred` it looks for ramps of several pixels, as motion leaves them.
  void (*take_in_rims)(const int16_t* levels, const uint8_t* luma, ptrdiff_t stride, int width, bool blurred,
                       int16_t* out);
  /// The mean of eight neighbours at `distance`, of which opposite pairs count if both lie on the pixel's surface.
  void (*smooth)(const int16_t* levels, ptrdiff_t stride, int distance, int width, int16_t* out);
};

const RepairKernels& repair_kernels();
const RepairKernels& plain_repair_kernels();

}  // namespace mvd::synth
