// SPDX-License-Identifier: LGPL-2.1-or-later
// One depth map, or a part of one, through the block coder of the edge codec: for other codecs to build on.
#pragma once

#include "common/base/bytes.h"
#include "common/base/frame.h"
#include "common/base/speed_preset.h"
#include "common/base/workers.h"

namespace mvd::hybrid {

/// What both ends know beforehand. Each is empty, or of the map's size.
struct StillGuides {
  /// A guess at the map, in stored values. Each block copies it, corrects it or is coded afresh, whichever is cheapest.
  PlaneView<const uint16_t> prediction;
  /// Only samples where this is 1 are coded; the others are 0 here, and come back as the prediction, or else as 0.
  /// The caller then answers for holes: none is coded, and no wanted sample comes back as one.
  PlaneView<const uint8_t> wanted;
  /// The decoded luma of the same view, for the tools that take shapes from it.
  PlaneView<const uint8_t> texture;
};

struct DepthGuides;
DepthGuides guides_of(const StillGuides& still, int bits);

struct CodedStill {
  Bytes bytes;
  /// Just what decode_still() gives.
  DepthMap decoded;
};

CodedStill encode_still(const DepthMap& map, const DepthFormat& format, int qp, SpeedPreset preset,
                        const Workers& workers, const StillGuides& guides = {});
/// Throws Fault::Damaged for what no encoder wrote.
DepthMap decode_still(ByteSpan bytes, Size size, int bits, const Workers& workers, const StillGuides& guides = {});

}  // namespace mvd::hybrid
