// SPDX-License-Identifier: LGPL-2.1-or-later
// The inner loops of the quick warp between cameras that are not rectified.
#pragma once

#include "common/geometry/projection.h"
#include "common/synth/row_kernels.h"

namespace mvd::synth {

/// Of a plane that is sampled: a vector, and the filter's taps.
inline constexpr int kSampledMargin = 20;

/// Each is compiled for every vector target; the same code, compiled plainly, is its twin.
struct FreeKernels {
  /// The offset of the pixel that each point lands on, in a plane of `size` and its margin. Points that miss it get
  /// `elsewhere`.
  void (*land)(const PointRow& points, Size size, int stride, int elsewhere, int32_t* offsets);
  /// A pixel that is a hole, or lies more than `jump` behind two opposite neighbours, joins them. Reads the margin.
  void (*close_cracks)(const float* depth, ptrdiff_t stride, int width, float jump, float* out);
  /// Bicubic samples of a plane that has a margin, wherever `wanted` is not 0. Places outside take the nearest edge.
  /// `wanted`, `scratch` and `out` are those of PaddedRows.
  void (*sample)(const PlaneView<const uint8_t>& source, const PointRow& points, const int16_t* wanted,
                 std::array<int16_t*, 3> scratch, int16_t* out);
};

const FreeKernels& free_kernels();
const FreeKernels& plain_free_kernels();

}  // namespace mvd::synth
