// SPDX-License-Identifier: LGPL-2.1-or-later
// The renderer's inner loops. Rows are those of PaddedRows, or have as much padding.
//
// In the new view, depth is "nearness": 1/z in sixteenths of a pixel of parallax, at least 1, with 0 for a hole.
#pragma once

#include <cstdint>

#include "common/geometry/sampling.h"

namespace mvd::synth {

/// Surfaces whose nearness differs by no more than this are one.
inline constexpr int kSameSurface = 2 * kSubpixels;
/// The weight of a layer that hides all others.
inline constexpr int kWeightBits = 7;
inline constexpr int kWholeWeight = 1 << kWeightBits;

/// A shift in sixteenths of a pixel: offset + nearness * gain / 2^15.
struct NearnessShift {
  int offset;
  int16_t gain;
};

template <class T>
struct ThreeRows {
  const T* above;
  const T* middle;
  const T* below;
};

/// Each is one loop without branches, compiled for every vector target; the same loop, compiled plainly, is its twin.
struct RowKernels {
  /// Returns the least sample.
  int (*scale_samples)(const uint16_t* samples, int width, float base, float step, float* out);
  /// A pixel that lies more than `jump` behind a neighbour joins that neighbour. Reads one pixel beyond each end.
  void (*grow_foreground)(ThreeRows<float> rows, int width, float jump, float* out);
  void (*to_nearness)(const float* depth, int width, float scale, int16_t* out);
  void (*to_shifts)(const int16_t* nearness, int width, NearnessShift shift, int16_t* out);
  /// Moves each pixel by its shift, in an order in which near ones land on far ones, and closes one-pixel cracks.
  void (*warp_forward)(const int16_t* nearness, int width, NearnessShift shift, int16_t* scratch, int16_t* warped,
                       int16_t* out);
  /// How much of a layer to mix into those before it: `share` where both see one surface well.
  void (*weigh_layer)(const int16_t* front, const int16_t* layer, int width, int share, int16_t* weights,
                      int16_t* new_front);
  void (*mix)(int16_t* colours, const int16_t* layer, const int16_t* weights, int width);
  void (*take_even)(const int16_t* row, int count, int16_t* out);
  bool (*has_holes)(const int16_t* nearness, int width);
  /// Writes the middle row, blurred where depth jumps.
  void (*soften_edges)(ThreeRows<int16_t> colours, ThreeRows<int16_t> nearness, int width, uint8_t* out);
};

/// For this processor.
const RowKernels& row_kernels();
const RowKernels& plain_row_kernels();

}  // namespace mvd::synth
