// The stack's one depth map, as a stream of another codec inside ours. A track lasts from one key frame to the next.
#pragma once

#include "common/codecs/codec.h"
#include "common/codecs/warpstack/options.h"

namespace mvd::warpstack {

class DepthTrackDecoder {
 public:
  DepthTrackDecoder(DepthCoder coder, const ViewLayout& shape, const Workers& workers);

  /// `view` has its geometry, and for DepthCoder::Segment its decoded texture.
  DepthMap decode(ByteSpan payload, const View& view);

 private:
  DepthCoder coder_;
  const Workers& workers_;
  DecoderSettings settings_;
  Description description_;
  Statistics statistics_;
  std::unique_ptr<Decoder> decoder_;
};

struct CodedDepth {
  Bytes payload;
  DepthMap decoded;
};

class DepthTrackEncoder {
 public:
  DepthTrackEncoder(DepthCoder coder, const ViewLayout& shape, int qp, SpeedPreset preset, const Workers& workers);

  /// For DepthCoder::Segment, `view` has its decoded texture.
  CodedDepth encode(const View& view);

 private:
  DepthCoder coder_;
  EncoderSettings settings_;
  Layout layout_;
  Statistics statistics_;
  std::unique_ptr<Encoder> encoder_;
  DepthTrackDecoder decoder_;
  int64_t frames_ = 0;
};

}  // namespace mvd::warpstack
