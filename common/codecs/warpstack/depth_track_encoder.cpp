// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/edge/edge.h"
#include "common/codecs/segment/segment.h"
#include "common/codecs/silhouette/silhouette.h"
#include "common/codecs/warpstack/depth_track.h"
#include "common/codecs/warpstack/h264_depth.h"

namespace mvd::warpstack {
namespace {

OptionValues options_of(DepthCoder coder, int qp) {
  if (coder == DepthCoder::Edge) return edge::Options{.qp = qp};
  if (coder == DepthCoder::Segment) return segment::Options{.qp = qp};
  if (coder == DepthCoder::Silhouette) return silhouette::Options{.qp = qp};
  return {};
}

std::unique_ptr<Encoder> encoder_of(DepthCoder coder, const EncoderSetup& setup) {
  return coder == DepthCoder::H264 ? make_h264_depth_encoder(setup) : mvd::make_encoder(codec_of(coder), setup);
}

}  // namespace

DepthTrackEncoder::DepthTrackEncoder(DepthCoder coder, const ViewLayout& shape, int qp, SpeedPreset preset,
                                     const Workers& workers, const Backends& backends)
    : coder_(coder),
      settings_{.preset = preset, .texture_qp = qp, .options = options_of(coder, qp)},
      layout_(layout_for(coder, shape)),
      encoder_(encoder_of(coder, {settings_, layout_, {}, {1, 1}, workers, statistics_, backends})),
      decoder_(coder, shape, workers, backends) {}

CodedDepth DepthTrackEncoder::encode(const View& view) {
  EncoderInput input = {frame_for(coder_, view), frames_ == 0};
  input.frame.id = frames_++;
  if (coder_ == DepthCoder::Segment) input.decoded_textures = {{.texture = view.texture}};
  ByteWriter out;
  if (input.key) {
    out.varint(codec_of(coder_).version);
    out.block(encoder_->traits().parameters);
  }
  // The layers travel as one unit: the texture needs them all, so none may be dropped.
  const std::vector<CodedFrame> coded = encoder_->encode(input);
  for (const Unit& layer : coded.at(0).units) out.block(layer.payload);
  return {out.bytes(), decoder_.decode(out.bytes(), view)};
}

}  // namespace mvd::warpstack
