// SPDX-License-Identifier: LGPL-2.1-or-later
// One depth map, coded as layers of silhouettes and then a residual.
#pragma once

#include <span>
#include <vector>

#include "common/base/bytes.h"
#include "common/base/frame.h"
#include "common/base/options.h"
#include "common/base/speed_preset.h"
#include "common/base/workers.h"

namespace mvd::silhouette {

inline constexpr int kMostLayers = 8;
inline constexpr int kMostSplits = 16;

struct Options {
  int qp = 30;
  /// Into how many each layer splits an object, and how many layers come before the residual. With 0, the encoder
  /// chooses.
  int objects = 0;
  int layers = 0;

  static const OptionList& declared();
};

struct CodedMap {
  /// The last is the residual.
  std::vector<Bytes> layers;
  /// Just what decode_map() gives for all layers.
  DepthMap decoded;
  int objects = 0;
};

CodedMap encode_map(const DepthMap& map, const DepthFormat& format, const Options& options, SpeedPreset preset,
                    const Workers& workers);
/// `units` are the first one or more layers.
DepthMap decode_map(std::span<const ByteSpan> units, Size size, int bits, const Workers& workers);

}  // namespace mvd::silhouette
