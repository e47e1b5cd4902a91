// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/depth_track.h"

#include "common/base/limits.h"
#include "common/codecs/warpstack/h264_depth.h"

namespace mvd::warpstack {

const Codec& codec_of(DepthCoder coder) {
  constexpr std::array kIds = {CodecId::Edge, CodecId::Segment, CodecId::Silhouette};
  return coder == DepthCoder::H264 ? kH264Depth : find_codec(kIds[static_cast<size_t>(coder)]);
}

Layout layout_for(DepthCoder coder, const ViewLayout& shape) {
  return {{coder == DepthCoder::Segment ? shape : ViewLayout{.depth = shape.depth, .depth_bits = shape.depth_bits}}};
}

Frame frame_for(DepthCoder coder, View view) {
  if (coder != DepthCoder::Segment) view.texture = {};
  return {{std::move(view)}};
}

DepthTrackDecoder::DepthTrackDecoder(DepthCoder coder, const ViewLayout& shape, const Workers& workers,
                                     const Backends& backends)
    : coder_(coder), workers_(workers), backends_(backends), description_{.layout = layout_for(coder, shape)} {}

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
    decoder_ = codec.make_decoder({settings_, description_, workers_, statistics_, backends_});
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

}  // namespace mvd::warpstack
