#include "common/texture/picture_decoder.h"

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavutil/motion_vector.h>
#include <libswscale/swscale.h>
}

#include <cstring>
#include <optional>
#include <span>
#include <utility>

#include "common/base/limits.h"
#include "common/texture/picture_encoder.h"

namespace mvd {
namespace {

template <class T, void (*Free)(T**)>
struct FreeByAddress {
  void operator()(T* object) const { Free(&object); }
};
using AvFrame = std::unique_ptr<AVFrame, FreeByAddress<AVFrame, av_frame_free>>;
using AvPacket = std::unique_ptr<AVPacket, FreeByAddress<AVPacket, av_packet_free>>;
using AvContext = std::unique_ptr<AVCodecContext, FreeByAddress<AVCodecContext, avcodec_free_context>>;

// The library stores whatever number a stream gives, and C++ may not read that as an enumerator.
template <class Enum>
uint8_t number_in(const Enum& field) {
  std::underlying_type_t<Enum> number = 0;
  std::memcpy(&number, &field, sizeof number);
  return static_cast<uint8_t>(number);
}

Colorimetry colorimetry_of(const AVFrame& frame) {
  return {number_in(frame.color_primaries), number_in(frame.color_trc), number_in(frame.colorspace),
          number_in(frame.color_range) == AVCOL_RANGE_JPEG, number_in(frame.chroma_location) != AVCHROMA_LOC_CENTER};
}

MotionField motion_of(const AVFrame& frame) {
  constexpr int kSide = BlockMotion::kBlockSide;
  const Plane<BlockMotion> field({divide_up(frame.width, kSide), divide_up(frame.height, kSide)});
  const AVFrameSideData* data = av_frame_get_side_data(&frame, AV_FRAME_DATA_MOTION_VECTORS);
  if (!data) return field;
  for (const AVMotionVector& vector :
       std::span(reinterpret_cast<const AVMotionVector*>(data->data), data->size / sizeof(AVMotionVector))) {
    if (vector.source > 0) continue;
    const BlockMotion motion{static_cast<int16_t>(vector.motion_x), static_cast<int16_t>(vector.motion_y), vector.w,
                             vector.h};
    // The destination is the partition's centre.
    for (int y = (vector.dst_y - vector.h / 2) / kSide; y < (vector.dst_y + vector.h / 2) / kSide; ++y) {
      for (int x = (vector.dst_x - vector.w / 2) / kSide; x < (vector.dst_x + vector.w / 2) / kSide; ++x) {
        if (field.contains(x, y)) field.at(x, y) = motion;
      }
    }
  }
  return field;
}

Texture share_planes(AvFrame frame) {
  const std::shared_ptr<AVFrame> owner = std::move(frame);
  const Size size{owner->width, owner->height};
  Texture texture{{}, colorimetry_of(*owner)};
  for (size_t i = 0; i < texture.planes.size(); ++i) {
    texture.planes[i] = {{owner->data[i], i == 0 ? size : chroma_size(size), owner->linesize[i]}, owner};
  }
  return texture;
}

}  // namespace

struct PictureDecoder::Library {
  AvContext context;
  std::unique_ptr<SwsContext, decltype(&sws_freeContext)> converter{nullptr, sws_freeContext};
  bool motion = false;
  Size described;
  std::optional<Size> refused;

  // The library's own limit, max_pixels, counts a picture as it is cropped.
  static bool admits(AVCodecContext* context) {
    // Encoders fill pictures up to whole blocks.
    constexpr int kMostCropped = 256;
    Library& self = *static_cast<Library*>(context->opaque);
    const Size size = {context->coded_width, context->coded_height};
    const bool fits =
        self.described.empty()
            ? std::max(size.width, size.height) <= kMaxSide && size.area() <= kMaxPlainPictureArea
            : size.width <= self.described.width + kMostCropped && size.height <= self.described.height + kMostCropped;
    if (!fits) self.refused = size;
    return fits;
  }

  void report_refusal() {
    const std::optional<Size> size = std::exchange(refused, std::nullopt);
    if (!size) return;
    require(described.empty(), Fault::Damaged, "a picture of ", size->width, "x", size->height,
            " is larger than the stream describes");
    fail(Fault::Limit, "A picture of ", size->width, "x", size->height,
         " passes the limits for plain video: ", kMaxSide, " pixels a side, and ", kMaxPlainPictureArea,
         " in all. Use a stock decoder for it.");
  }

  Texture as_420(AvFrame frame) {
    if (frame->format == AV_PIX_FMT_YUV420P || frame->format == AV_PIX_FMT_YUVJ420P)
      return share_planes(std::move(frame));
    AvFrame converted(av_frame_alloc());
    converter.reset(sws_getCachedContext(converter.release(), frame->width, frame->height,
                                         static_cast<AVPixelFormat>(frame->format), frame->width, frame->height,
                                         AV_PIX_FMT_YUV420P, SWS_BILINEAR, nullptr, nullptr, nullptr));
    require(converter && converted && sws_scale_frame(converter.get(), converted.get(), frame.get()) >= 0,
            Fault::Unsupported, "The video's pixel format cannot be converted to I420. Use a stock decoder for it.");
    Texture texture = share_planes(std::move(converted));
    const Colorimetry before = colorimetry_of(*frame);
    texture.colorimetry.primaries = before.primaries;
    texture.colorimetry.transfer = before.transfer;
    texture.colorimetry.matrix = before.matrix == AVCOL_SPC_RGB ? uint8_t{AVCOL_SPC_SMPTE170M} : before.matrix;
    return texture;
  }

  std::vector<DecodedPicture> receive() {
    std::vector<DecodedPicture> pictures;
    for (AvFrame frame(av_frame_alloc()); frame && avcodec_receive_frame(context.get(), frame.get()) == 0;
         frame.reset(av_frame_alloc())) {
      DecodedPicture& picture = pictures.emplace_back(DecodedPicture{frame->pts});
      picture.concealed = frame->decode_error_flags != 0 || (frame->flags & AV_FRAME_FLAG_CORRUPT);
      if (motion) picture.motion = motion_of(*frame);
      picture.texture = as_420(std::move(frame));
    }
    return pictures;
  }
};

PictureDecoder::PictureDecoder(PictureCodec codec, Options options) : library_(std::make_unique<Library>()) {
  const AVCodec* decoder = avcodec_find_decoder(codec == PictureCodec::H264 ? AV_CODEC_ID_H264 : AV_CODEC_ID_HEVC);
  library_->context.reset(avcodec_alloc_context3(decoder));
  library_->motion = options.motion;
  AVCodecContext* context = library_->context.get();
  require(decoder && context, Fault::Resource, "libavcodec has no decoder for this video. Install a full build of it.");
  // Frame threads would delay every picture.
  context->thread_type = FF_THREAD_SLICE;
  context->thread_count = options.threads;
  // The first comes before the library sizes its tables, and the second before each picture.
  context->opaque = library_.get();
  context->get_format = [](AVCodecContext* own, const AVPixelFormat* formats) {
    return Library::admits(own) ? avcodec_default_get_format(own, formats) : AV_PIX_FMT_NONE;
  };
  context->get_buffer2 = [](AVCodecContext* own, AVFrame* frame, int flags) {
    return Library::admits(own) ? avcodec_default_get_buffer2(own, frame, flags) : AVERROR(ENOMEM);
  };
  // Damage is reported through the results; the library would print it to the application's terminal.
  context->log_level_offset = AV_LOG_TRACE;
  if (options.motion) context->export_side_data |= AV_CODEC_EXPORT_DATA_MVS;
  require(avcodec_open2(context, decoder, nullptr) == 0, Fault::Resource, "libavcodec failed to start its decoder.");
}

PictureDecoder::~PictureDecoder() = default;

std::vector<DecodedPicture> PictureDecoder::decode(ByteSpan bytes, int64_t id, Size described) {
  if (bytes.empty()) return {};
  const AvPacket packet(av_packet_alloc());
  if (!packet || av_new_packet(packet.get(), static_cast<int>(bytes.size())) < 0) throw std::bad_alloc();
  std::copy(bytes.begin(), bytes.end(), packet->data);
  packet->pts = id;
  library_->described = described;
  // A packet that the library cannot read shows as a picture that never comes.
  avcodec_send_packet(library_->context.get(), packet.get());
  library_->report_refusal();
  return library_->receive();
}

DecodedPicture PictureDecoder::decode_now(ByteSpan bytes, Size size) {
  std::vector<DecodedPicture> pictures = decode(bytes, 0, size);
  require(pictures.size() == 1, Fault::Damaged, "a picture does not decode");
  pictures[0].texture = crop_coded(pictures[0].texture, size);
  return pictures[0];
}

std::vector<DecodedPicture> PictureDecoder::drain() {
  avcodec_send_packet(library_->context.get(), nullptr);
  std::vector<DecodedPicture> pictures = library_->receive();
  avcodec_flush_buffers(library_->context.get());
  return pictures;
}

int PictureDecoder::delay() const {
  return library_->context->has_b_frames;
}

Texture crop_coded(const Texture& decoded, Size size) {
  require(decoded.size() == coded_size(size), Fault::Damaged, "a picture is not of the size that the stream describes");
  return decoded.cropped(size);
}

}  // namespace mvd
