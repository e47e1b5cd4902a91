// SPDX-License-Identifier: LGPL-2.1-or-later
// The stack's one depth map, as a stream of another codec inside ours. A track lasts from one key frame to the next.
#pragma once

#include "common/codecs/codec.h"
#include "common/codecs/warpstack/options.h"

namespace mvd::warpstack {

const Codec& codec_of(DepthCoder coder);
/// What a coder is given of a view. All but the segment coder go without the texture, which the 3D-DCT has only after
/// the depth.
Layout layout_for(DepthCoder coder, const ViewLayout& shape);
Frame frame_for(DepthCoder coder, View view);

class DepthTrackDecoder {
 public:
  DepthTrackDecoder(DepthCoder coder, const ViewLayout& shape, const Workers& workers, const Backends& backends);

  /// `view` has its geometry, and for DepthCoder::Segment its decoded texture.
  DepthMap decode(ByteSpan payload, const View& view);

 private:
  DepthCoder coder_;
  const Workers& workers_;
  const Backends& backends_;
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
  DepthTrackEncoder(DepthCoder coder, const ViewLayout& shape, int qp, SpeedPreset preset, const Workers& workers,
                    const Backends& backends);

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
