#include "common/codecs/warpstack/depth_track.h"

#include "common/base/limits.h"
#include "common/codecs/edge/edge.h"
#include "common/codecs/segment/segment.h"
#include "common/codecs/silhouette/silhouette.h"
#include "common/codecs/warpstack/h264_depth.h"

namespace mvd::warpstack {
namespace {

const Codec& codec_of(DepthCoder coder) {
  constexpr std::array kIds = {CodecId::Edge, CodecId::Segment, CodecId::Silhouette};
  return coder == DepthCoder::H264 ? kH264Depth : find_codec(kIds[static_cast<size_t>(coder)]);
}

std::any options_of(DepthCoder coder, int qp) {
  if (coder == DepthCoder::Edge) return edge::Options{.qp = qp};
  if (coder == DepthCoder::Segment) return segment::Options{.qp = qp};
  if (coder == DepthCoder::Silhouette) return silhouette::Options{.qp = qp};
  return {};
}

// The other coders go without the texture, which the 3D-DCT has only after the depth.
Layout layout_for(DepthCoder coder, const ViewLayout& shape) {
  return {{coder == DepthCoder::Segment ? shape : ViewLayout{.depth = shape.depth, .depth_bits = shape.depth_bits}}};
}

Frame frame_for(DepthCoder coder, View view) {
  if (coder != DepthCoder::Segment) view.texture = {};
  return {{std::move(view)}};
}

}  // namespace

DepthTrackDecoder::DepthTrackDecoder(DepthCoder coder, const ViewLayout& shape, const Workers& workers)
    : coder_(coder), workers_(workers), description_{.layout = layout_for(coder, shape)} {}

DepthMap DepthTrackDecoder::decode(ByteSpan payload, const View& view) {
  ByteReader in(payload);
  const bool key = !decoder_;
  if (key) {
    const Codec& codec = codec_of(coder_);
    description_.codec = codec.id;
    description_.codec_version = in.ranged(1, INT32_MAX, "the depth coder's version");
    require(description_.codec_version <= codec.version, Fault::Unsupported, "The stack's depth has version ",
            description_.codec_version, " of the ", codec.name,
            " codec, which this release does not read. Update gst-mvd.");
    description_.structure.depth_needs_texture = coder_ == DepthCoder::Segment;
    const ByteSpan parameters = in.block();
    description_.parameters.assign(parameters.begin(), parameters.end());
    decoder_ = codec.make_decoder({settings_, description_, workers_, statistics_});
  }
  DecoderInput input = {
      frame_for(coder_, {.texture = view.texture, .geometry = view.geometry}), key, {}, std::vector<MotionField>(1)};
  while (!in.at_end()) {
    require(input.units.size() < kMaxLayers, Fault::Damaged, "the stack's depth has too many layers");
    const ByteSpan layer = in.block();
    input.units.push_back({UnitType::Depth, 0, static_cast<int>(input.units.size()), {layer.begin(), layer.end()}});
  }
  const std::vector<Frame> frames = decoder_->decode(std::move(input));
  require(frames.size() == 1 && frames[0].views[0].depth.size() == description_.layout.views[0].depth, Fault::Damaged,
          "the stack's depth is missing");
  return frames[0].views[0].depth;
}

DepthTrackEncoder::DepthTrackEncoder(DepthCoder coder, const ViewLayout& shape, int qp, SpeedPreset preset,
                                     const Workers& workers)
    : coder_(coder),
      settings_{.preset = preset, .texture_qp = qp, .options = options_of(coder, qp)},
      layout_(layout_for(coder, shape)),
      encoder_(codec_of(coder).make_encoder({settings_, layout_, {}, {1, 1}, workers, statistics_})),
      decoder_(coder, shape, workers) {}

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
