// SPDX-License-Identifier: LGPL-2.1-or-later
// The last layer: the inside of each object through the block coder, which so never meets an outline.
#pragma once

#include "common/codecs/silhouette/layers.h"

namespace mvd::silhouette {

struct CodedResidual {
  Bytes bytes;
  DepthMap decoded;
  /// The squared error of `decoded`, in levels.
  double error = 0;
};

CodedResidual encode_residual(const regions::Source& source, const Layers& layers, SpeedPreset preset,
                              const Workers& workers);
DepthMap decode_residual(ByteSpan bytes, const Layers& layers, const Workers& workers);

}  // namespace mvd::silhouette
