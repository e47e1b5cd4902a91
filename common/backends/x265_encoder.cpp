// SPDX-License-Identifier: LGPL-2.1-or-later
#include <x265.h>

#include <mutex>
#include <span>

#include "common/backends/factories.h"
#include "common/stream/hevc_encoder.h"

namespace mvd {
namespace {

void configure(x265_param& p, const PictureFormat& format, SpeedPreset preset, int qp, int b_frames) {
  constexpr std::array kPresetNames = {"veryfast", "slow", "veryslow"};
  x265_param_default_preset(&p, kPresetNames[static_cast<size_t>(preset)], "psnr");
  const Size size = hevc_coded_size(format.size);
  p.logLevel = X265_LOG_NONE;
  p.sourceWidth = size.width;
  p.sourceHeight = size.height;
  const bool timed = format.frame_rate.numerator > 0;
  p.fpsNum = timed ? format.frame_rate.numerator : 30;
  p.fpsDenom = timed ? format.frame_rate.denominator : 1;
  p.bEmitVUITimingInfo = timed;
  while (static_cast<int>(p.maxCUSize) > std::min(size.width, size.height)) p.maxCUSize /= 2;
  if (p.maxCUSize == kSmallestHevcSide) {
    p.maxTUSize = kSmallestHevcSide;
    p.tuQTMaxInterDepth = p.tuQTMaxIntraDepth = 1;
    p.limitTU = 0;
  }
  // The field is a pointer in some versions and an array in others. Parsing into a pointer would leak a copy.
  [&p](auto& pools) {
    if constexpr (std::is_pointer_v<std::remove_reference_t<decltype(pools)>>) {
      pools = "none";
    } else {
      x265_param_parse(&p, "pools", "none");
    }
  }(p.numaPools);
  p.frameNumThreads = 1;
  p.bEnableWavefront = 0;
  p.lookaheadSlices = 0;
  p.bRepeatHeaders = 1;
  p.bEmitInfoSEI = 0;
  p.bOpenGOP = 0;
  p.keyframeMax = -1;
  p.keyframeMin = 1;
  p.scenecutThreshold = 0;
  p.bframes = b_frames;
  p.bFrameAdaptive = X265_B_ADAPT_NONE;
  p.lookaheadDepth = b_frames > 0 ? b_frames + 1 : 0;
  p.rc.rateControlMode = X265_RC_CQP;
  p.rc.qp = qp;
  p.rc.cuTree = 0;
  if (preset == SpeedPreset::Best) p.bEnableTransformSkip = 1;

  if (format.pixel_aspect.numerator != format.pixel_aspect.denominator) {
    p.vui.aspectRatioIdc = X265_EXTENDED_SAR;
    p.vui.sarWidth = format.pixel_aspect.numerator;
    p.vui.sarHeight = format.pixel_aspect.denominator;
  }
  p.vui.bEnableVideoSignalTypePresentFlag = p.vui.bEnableColorDescriptionPresentFlag = 1;
  p.vui.colorPrimaries = format.colorimetry.primaries;
  p.vui.transferCharacteristics = format.colorimetry.transfer;
  p.vui.matrixCoeffs = format.colorimetry.matrix;
  p.vui.bEnableVideoFullRangeFlag = format.colorimetry.full_range;
  p.vui.bEnableChromaLocInfoPresentFlag = !format.colorimetry.chroma_cosited;
  p.vui.chromaSampleLocTypeTopField = p.vui.chromaSampleLocTypeBottomField = !format.colorimetry.chroma_cosited;
}

// Builds 210 to 212 of the library take an array of pointers to their output pictures, one for each layer.
template <class Output>
int encode_picture(int (*encode)(x265_encoder*, x265_nal**, uint32_t*, x265_picture*, Output), x265_encoder* encoder,
                   x265_nal** nals, uint32_t* count, x265_picture* input, x265_picture* output) {
  if constexpr (std::is_same_v<Output, x265_picture*>) {
    return encode(encoder, nals, count, input, output);
  } else {
    constexpr size_t kMostLayers = 8;
    std::array<x265_picture*, kMostLayers> layers = {output};
    return encode(encoder, nals, count, input, layers.data());
  }
}

class X265Encoder final : public HevcEncoder {
 public:
  X265Encoder(const PictureFormat& format, SpeedPreset preset, int qp, int b_frames) : format_(format) {
    if (!parameters_) throw std::bad_alloc();
    configure(*parameters_, format, preset, qp, b_frames);
    // Opening fills the library's global tables.
    static std::mutex opening;
    const std::lock_guard lock(opening);
    encoder_.reset(x265_encoder_open(parameters_.get()));
    require(encoder_ != nullptr, Fault::Resource, "libx265 cannot code a picture of ", format.size.width, "x",
            format.size.height, " with this colorimetry. Scale it down, or convert it to BT.601 or BT.709.");
  }

  std::optional<Output> encode(const Texture& picture, int64_t id, bool key) override {
    const Size size = hevc_coded_size(picture.size());
    auto planes = picture.planes;
    x265_picture input;
    x265_picture_init(parameters_.get(), &input);
    for (size_t i = 0; i < planes.size(); ++i) {
      if (size != picture.size()) planes[i] = extended(planes[i], i == 0 ? size : chroma_size(size));
      input.planes[i] = const_cast<uint8_t*>(planes[i].row(0));
      input.stride[i] = static_cast<int>(planes[i].stride());
    }
    input.pts = id;
    input.sliceType = key ? X265_TYPE_IDR : X265_TYPE_AUTO;
    return run(&input);
  }

  std::optional<Output> drain() override { return run(nullptr); }

 private:
  std::optional<Output> run(x265_picture* input) const {
    x265_picture picture;
    x265_picture_init(parameters_.get(), &picture);
    x265_nal* nals = nullptr;
    uint32_t count = 0;
    const int result = encode_picture(x265_encoder_encode, encoder_.get(), &nals, &count, input, &picture);
    require(result >= 0, Fault::Resource, "libx265 failed to code a picture.");
    if (result == 0) return std::nullopt;
    ByteWriter out;
    for (const x265_nal& nal : std::span(nals, count)) out.raw({nal.payload, nal.sizeBytes});
    const Canvas canvas(format_.size);
    for (size_t i = 0; i < canvas.planes.size(); ++i) {
      copy_samples(PlaneView(static_cast<uint8_t*>(picture.planes[i]), canvas.planes[i].size(), picture.stride[i]),
                   canvas.planes[i]);
    }
    const int type = picture.sliceType;
    return Output{picture.pts, out.take(), canvas.finished(format_.colorimetry),
                  IS_X265_TYPE_I(type)     ? 0
                  : type == X265_TYPE_P    ? 1
                  : type == X265_TYPE_BREF ? 2
                                           : 3};
  }

  PictureFormat format_;
  std::unique_ptr<x265_param, decltype(&x265_param_free)> parameters_{x265_param_alloc(), x265_param_free};
  std::unique_ptr<x265_encoder, decltype(&x265_encoder_close)> encoder_{nullptr, x265_encoder_close};
};

}  // namespace

std::unique_ptr<HevcEncoder> make_x265_encoder(const PictureFormat& format, SpeedPreset preset, int qp, int b_frames) {
  return std::make_unique<X265Encoder>(format, preset, qp, b_frames);
}

}  // namespace mvd
