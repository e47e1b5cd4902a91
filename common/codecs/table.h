// SPDX-License-Identifier: LGPL-2.1-or-later
// The table of codecs. decoders.cpp and encoders.cpp each take their half, so that a decoder links no encoder.
#pragma once

#include "common/codecs/edge/edge.h"
#include "common/codecs/lossless/lossless.h"
#include "common/codecs/multiview/multiview.h"
#include "common/codecs/segment/segment.h"
#include "common/codecs/silhouette/silhouette.h"
#include "common/codecs/warpstack/warpstack.h"
#include "common/codecs/wynerziv/wynerziv.h"

namespace mvd {

struct CodecRow {
  Codec codec;
  MakeEncoder make_encoder;
};

constexpr auto codec_table() {
  return std::to_array<CodecRow>({
      {lossless::kCodec, lossless::make_encoder},
      {edge::kCodec, edge::make_encoder},
      {segment::kCodec, segment::make_encoder},
      {silhouette::kCodec, silhouette::make_encoder},
      {warpstack::kCodec, warpstack::make_encoder},
      {wynerziv::kDepthCodec, wynerziv::make_depth_encoder},
      {wynerziv::kTextureCodec, wynerziv::make_texture_encoder},
      {multiview::kCodec, multiview::make_encoder},
  });
}

}  // namespace mvd
