#include "common/texture/hevc_encoder.h"

#include <x265.h>

#include <mutex>
#include <span>

namespace mvd {
namespace {

void configure(x265_param& p, const PictureFormat& format, SpeedPreset preset, int qp, int b_frames) {
  constexpr std::array kPresetNames = {"veryfast", "medium", "veryslow"};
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
  p.numaPools = "none";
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

}  // namespace

struct HevcEncoder::Library {
  PictureFormat format;
  std::unique_ptr<x265_param, decltype(&x265_param_free)> parameters{x265_param_alloc(), x265_param_free};
  std::unique_ptr<x265_encoder, decltype(&x265_encoder_close)> encoder{nullptr, x265_encoder_close};

  std::optional<Output> run(x265_picture* input) const {
    x265_picture picture;
    x265_picture_init(parameters.get(), &picture);
    x265_nal* nals = nullptr;
    uint32_t count = 0;
    const int result = x265_encoder_encode(encoder.get(), &nals, &count, input, &picture);
    require(result >= 0, Fault::Resource, "libx265 failed to code a picture.");
    if (result == 0) return std::nullopt;
    ByteWriter out;
    for (const x265_nal& nal : std::span(nals, count)) out.raw({nal.payload, nal.sizeBytes});
    const Canvas canvas(format.size);
    for (size_t i = 0; i < canvas.planes.size(); ++i) {
      copy_samples(PlaneView(static_cast<uint8_t*>(picture.planes[i]), canvas.planes[i].size(), picture.stride[i]),
                   canvas.planes[i]);
    }
    const int type = picture.sliceType;
    return Output{picture.pts, out.take(), canvas.finished(format.colorimetry),
                  IS_X265_TYPE_I(type)     ? 0
                  : type == X265_TYPE_P    ? 1
                  : type == X265_TYPE_BREF ? 2
                                           : 3};
  }
};

HevcEncoder::HevcEncoder(const PictureFormat& format, SpeedPreset preset, int qp, int b_frames)
    : library_(std::make_unique<Library>()) {
  library_->format = format;
  if (!library_->parameters) throw std::bad_alloc();
  configure(*library_->parameters, format, preset, qp, b_frames);
  // Opening fills the library's global tables.
  static std::mutex opening;
  const std::lock_guard lock(opening);
  library_->encoder.reset(x265_encoder_open(library_->parameters.get()));
  require(library_->encoder != nullptr, Fault::Resource, "libx265 cannot code a picture of ", format.size.width, "x",
          format.size.height, " with this colorimetry. Scale it down, or convert it to BT.601 or BT.709.");
}

HevcEncoder::~HevcEncoder() = default;

std::optional<HevcEncoder::Output> HevcEncoder::encode(const Texture& picture, int64_t id, bool key) {
  const Size size = hevc_coded_size(picture.size());
  auto planes = picture.planes;
  x265_picture input;
  x265_picture_init(library_->parameters.get(), &input);
  for (size_t i = 0; i < planes.size(); ++i) {
    if (size != picture.size()) planes[i] = extended(planes[i], i == 0 ? size : chroma_size(size));
    input.planes[i] = const_cast<uint8_t*>(planes[i].row(0));
    input.stride[i] = static_cast<int>(planes[i].stride());
  }
  input.pts = id;
  input.sliceType = key ? X265_TYPE_IDR : X265_TYPE_AUTO;
  return library_->run(&input);
}

std::optional<HevcEncoder::Output> HevcEncoder::drain() {
  return library_->run(nullptr);
}

}  // namespace mvd
