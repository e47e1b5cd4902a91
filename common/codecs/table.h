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
#include "mvd_codecs.h"

namespace mvd {

struct CodecRow {
  Codec codec;
  MakeEncoder make_encoder;
};

/// A codec that the build leaves out keeps its name, so that its streams can be described and refused by that name.
constexpr CodecRow built_if(bool built, CodecRow row) {
  if (built) return row;
  row.codec.make_decoder = nullptr;
  row.codec.encoder_options = row.codec.decoder_options = nullptr;
  return {row.codec, nullptr};
}

constexpr auto codec_table() {
  return std::to_array<CodecRow>({
      {lossless::kCodec, lossless::make_encoder},
      built_if(MVD_HAS_EDGE, {edge::kCodec, edge::make_encoder}),
      built_if(MVD_HAS_SEGMENT, {segment::kCodec, segment::make_encoder}),
      built_if(MVD_HAS_SILHOUETTE, {silhouette::kCodec, silhouette::make_encoder}),
      built_if(MVD_HAS_WARPSTACK, {warpstack::kCodec, warpstack::make_encoder}),
      built_if(MVD_HAS_WYNERZIV, {wynerziv::kDepthCodec, wynerziv::make_depth_encoder}),
      built_if(MVD_HAS_WYNERZIV, {wynerziv::kTextureCodec, wynerziv::make_texture_encoder}),
      built_if(MVD_HAS_MULTIVIEW, {multiview::kCodec, multiview::make_encoder}),
  });
}

}  // namespace mvd
