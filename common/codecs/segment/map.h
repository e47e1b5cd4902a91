// SPDX-License-Identifier: LGPL-2.1-or-later
// One depth map, coded over the segments of its texture. docs/regions.md gives the method and the bytes.
#pragma once

#include "common/base/bytes.h"
#include "common/base/frame.h"
#include "common/base/speed_preset.h"
#include "common/base/workers.h"
#include "common/hybrid/depth/history.h"

namespace mvd::segment {

using hybrid::History;

struct CodedMap {
  Bytes bytes;
  /// Just what decode_map() gives.
  DepthMap decoded;
  int plane_segments = 0;
  /// Those that no plane fits.
  int block_segments = 0;
  size_t plane_bytes = 0;
  /// Of a predicted map: all its segments, and those that send a vector of their own.
  int predicted_segments = 0;
  int vectors = 0;
  size_t motion_bytes = 0;
};

/// `texture` is the decoded one, of any size, or empty. The map is predicted if `history` has any, and is added to it.
CodedMap encode_map(const DepthMap& map, const DepthFormat& format, const Texture& texture, int qp, SpeedPreset preset,
                    const Workers& workers, History& history);
DepthMap decode_map(ByteSpan bytes, Size size, int bits, const Texture& texture, const Workers& workers,
                    History& history);

}  // namespace mvd::segment
