// SPDX-License-Identifier: LGPL-2.1-or-later
// What a user chooses of the warp stack.
#pragma once

#include <cstdint>

#include "common/base/options.h"

namespace mvd::warpstack {

/// The numbers of these two are part of the stream format.
enum class StackCoder : uint8_t { H264, Dct3d };
enum class DepthCoder : uint8_t { Edge, Segment, Silhouette, H264 };

/// Whether libx264 codes the layers beside the reference.
enum class Layers { WhereTheyPay, Always, Never };

struct Options {
  static constexpr int kAutomatic = -1;

  int qp = 30;
  StackCoder coder = StackCoder::H264;
  DepthCoder depth_coder = DepthCoder::Edge;
  int depth_qp = kAutomatic;
  Layers layers = Layers::WhereTheyPay;
  /// Of the 3D-DCT's quantisation matrix: 0 is flat, and 1 is the paper's.
  double matrix = 0.125;

  static const OptionList& declared();
};

}  // namespace mvd::warpstack
