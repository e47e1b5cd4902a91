// SPDX-License-Identifier: LGPL-2.1-or-later
extern "C" {
#include <libavcodec/avcodec.h>
#include <libavutil/imgutils.h>
#include <libavutil/motion_vector.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
}

#include <unistd.h>

#include <cstring>
#include <optional>
#include <span>
#include <utility>

#include "common/backends/av_handles.h"
#include "common/backends/factories.h"
#include "common/base/limits.h"
#include "common/stream/native_picture.h"
#include "common/stream/picture_decoder.h"

namespace mvd {
namespace {

// The library stores whatever number a stream gives, and C++ may not read that as an enumerator.
template <class Enum>
uint8_t code_in(const Enum& field) {
  std::underlying_type_t<Enum> number = 0;
  std::memcpy(&number, &field, sizeof number);
  return static_cast<uint8_t>(number);
}

Colorimetry colorimetry_of(const AVFrame& frame) {
  return {code_in(frame.color_primaries), code_in(frame.color_trc), code_in(frame.colorspace),
          code_in(frame.color_range) == AVCOL_RANGE_JPEG, code_in(frame.chroma_location) != AVCHROMA_LOC_CENTER};
}

MotionField motion_of(const AVFrame& frame) {
  constexpr int kSide = BlockMotion::kBlockSide;
  const Plane<BlockMotion> field({divide_up(frame.width, kSide), divide_up(frame.height, kSide)});
  const AVFrameSideData* data = av_frame_get_side_data(&frame, AV_FRAME_DATA_MOTION_VECTORS);
  if (!data) return field;
  for (const AVMotionVector& vector :
       std::span(reinterpret_cast<const AVMotionVector*>(data->data), data->size / sizeof(AVMotionVector))) {
    if (vector.source > 0) continue;
    const BlockMotion motion{static_cast<int16_t>(vector.motion_x), static_cast<int16_t>(vector.motion_y), vector.w};
    // The destination is the partition's centre.
    for (int y = (vector.dst_y - vector.h / 2) / kSide; y < (vector.dst_y + vector.h / 2) / kSide; ++y) {
      for (int x = (vector.dst_x - vector.w / 2) / kSide; x < (vector.dst_x + vector.w / 2) / kSide; ++x) {
        if (field.contains(x, y)) field.at(x, y) = motion;
      }
    }
  }
  return field;
}

NativePicture native_picture(const std::shared_ptr<AVFrame>& frame) {
  constexpr std::pair<AVPixelFormat, const char*> kNames[] = {{AV_PIX_FMT_YUV422P, "Y42B"},
                                                              {AV_PIX_FMT_YUVJ422P, "Y42B"},
                                                              {AV_PIX_FMT_YUV444P, "Y444"},
                                                              {AV_PIX_FMT_YUVJ444P, "Y444"},
                                                              {AV_PIX_FMT_YUV420P10LE, "I420_10LE"},
                                                              {AV_PIX_FMT_YUV422P10LE, "I422_10LE"},
                                                              {AV_PIX_FMT_YUV444P10LE, "Y444_10LE"},
                                                              {AV_PIX_FMT_YUV420P12LE, "I420_12LE"},
                                                              {AV_PIX_FMT_YUV422P12LE, "I422_12LE"},
                                                              {AV_PIX_FMT_YUV444P12LE, "Y444_12LE"},
                                                              {AV_PIX_FMT_GBRP, "GBR"},
                                                              {AV_PIX_FMT_GBRP10LE, "GBR_10LE"}};
  NativePicture picture = {.full_range = colorimetry_of(*frame).full_range};
#ifdef AV_FRAME_FLAG_INTERLACED
  picture.interlaced = frame->flags & AV_FRAME_FLAG_INTERLACED;
  picture.top_field_first = frame->flags & AV_FRAME_FLAG_TOP_FIELD_FIRST;
#else
  picture.interlaced = frame->interlaced_frame;
  picture.top_field_first = frame->top_field_first;
#endif
  for (const auto& [format, name] : kNames) {
    if (format != frame->format) continue;
    picture.format = name;
    for (int plane = 0; plane < 3; ++plane) {
      const int rows = divide_up(frame->height, plane > 0 ? 1 << av_pix_fmt_desc_get(format)->log2_chroma_h : 1);
      const Size bytes = {av_image_get_linesize(format, frame->width, plane), rows};
      picture.planes.emplace_back(PlaneView<const uint8_t>(frame->data[plane], bytes, frame->linesize[plane]), frame);
    }
  }
  return picture;
}

Texture share_planes(const std::shared_ptr<AVFrame>& owner) {
  const Size size{owner->width, owner->height};
  Texture texture{{}, colorimetry_of(*owner)};
  for (size_t i = 0; i < texture.planes.size(); ++i) {
    texture.planes[i] = {{owner->data[i], i == 0 ? size : chroma_size(size), owner->linesize[i]}, owner};
  }
  return texture;
}

class AvDecoder final : public PictureDecoder {
 public:
  AvDecoder(PictureCodec codec, const PictureDecoderOptions& options)
      : codec_(codec), motion_(options.motion), threads_(options.threads) {}
  ~AvDecoder() override { leave_parents_threads(); }
  AvDecoder(const AvDecoder&) = delete;
  AvDecoder& operator=(const AvDecoder&) = delete;

  std::vector<DecodedPicture> decode(ByteSpan bytes, int64_t id, Size described) override {
    if (bytes.empty()) return {};
    leave_parents_threads();
    if (!context_) open(described);
    const AvPacket packet = make_packet();
    if (av_new_packet(packet.get(), static_cast<int>(bytes.size())) < 0) throw std::bad_alloc();
    std::copy(bytes.begin(), bytes.end(), packet->data);
    packet->pts = id;
    described_ = described;
    // A packet that the library cannot read shows as a picture that never comes.
    avcodec_send_packet(context_.get(), packet.get());
    report_refusal();
    return receive();
  }

  std::vector<DecodedPicture> drain() override {
    leave_parents_threads();
    if (!context_) return {};
    avcodec_send_packet(context_.get(), nullptr);
    std::vector<DecodedPicture> pictures = receive();
    avcodec_flush_buffers(context_.get());
    return pictures;
  }

  int delay() const override { return context_ ? context_->has_b_frames : 0; }

 private:
  void open(Size described) {
    const AVCodec* decoder = avcodec_find_decoder(codec_ == PictureCodec::H264 ? AV_CODEC_ID_H264 : AV_CODEC_ID_HEVC);
    context_.reset(avcodec_alloc_context3(decoder));
    AVCodecContext* context = context_.get();
    require(decoder && context, Fault::Resource,
            "libavcodec has no decoder for this video. Install a full build of it.");
    // Frame threads would delay every picture.
    context->thread_type = FF_THREAD_SLICE;
    // Our smaller pictures are one slice, so threads would only wait.
    constexpr int kLeastSlicedArea = 1280 * 720;
    context->thread_count = described.empty() || described.area() >= kLeastSlicedArea ? threads_ : 1;
    process_ = getpid();
    // The first comes before the library sizes its tables, and the second before each picture.
    context->opaque = this;
    context->get_format = [](AVCodecContext* own, const AVPixelFormat* formats) {
      return admits(own) ? avcodec_default_get_format(own, formats) : AV_PIX_FMT_NONE;
    };
    context->get_buffer2 = [](AVCodecContext* own, AVFrame* frame, int flags) {
      return admits(own) ? avcodec_default_get_buffer2(own, frame, flags) : AVERROR(ENOMEM);
    };
    // Damage is reported through the results; the library would print it to the application's terminal.
    context->log_level_offset = AV_LOG_TRACE;
    if (motion_) context->export_side_data |= AV_CODEC_EXPORT_DATA_MVS;
    require(avcodec_open2(context, decoder, nullptr) == 0, Fault::Resource, "libavcodec failed to start its decoder.");
  }

  // The library's threads do not come along in a fork, and using or freeing their context would wait for them for ever.
  // So the child leaves it, and starts afresh.
  void leave_parents_threads() {
    if (context_ && context_->active_thread_type != 0 && process_ != getpid()) static_cast<void>(context_.release());
  }

  // The library's own limit, max_pixels, counts a picture as it is cropped.
  static bool admits(AVCodecContext* context) {
    // Encoders fill pictures up to whole blocks.
    constexpr int kMostCropped = 256;
    AvDecoder& self = *static_cast<AvDecoder*>(context->opaque);
    const Size size = {context->coded_width, context->coded_height};
    const bool fits = self.described_.empty()
                          ? std::max(size.width, size.height) <= kMaxSide && size.area() <= kMaxPlainPictureArea
                          : size.width <= self.described_.width + kMostCropped &&
                                size.height <= self.described_.height + kMostCropped;
    if (!fits) self.refused_ = size;
    return fits;
  }

  void report_refusal() {
    const std::optional<Size> size = std::exchange(refused_, std::nullopt);
    if (!size) return;
    require(described_.empty(), Fault::Damaged, "a picture of ", size->width, "x", size->height,
            " is larger than the stream describes");
    fail(Fault::Limit, "A picture of ", size->width, "x", size->height,
         " passes the limits for plain video: ", kMaxSide, " pixels a side, and ", kMaxPlainPictureArea,
         " in all. Use a stock decoder for it.");
  }

  Texture as_420(const std::shared_ptr<AVFrame>& frame) {
    if (frame->format == AV_PIX_FMT_YUV420P || frame->format == AV_PIX_FMT_YUVJ420P) return share_planes(frame);
    AvFrame converted(av_frame_alloc());
    converter_.reset(sws_getCachedContext(converter_.release(), frame->width, frame->height,
                                          static_cast<AVPixelFormat>(frame->format), frame->width, frame->height,
                                          AV_PIX_FMT_YUV420P, SWS_BILINEAR, nullptr, nullptr, nullptr));
    if (!converted) throw std::bad_alloc();
    converted->format = AV_PIX_FMT_YUV420P;
    converted->width = frame->width;
    converted->height = frame->height;
    if (av_frame_get_buffer(converted.get(), 0) < 0) throw std::bad_alloc();
    require(converter_ && sws_scale(converter_.get(), frame->data, frame->linesize, 0, frame->height, converted->data,
                                    converted->linesize) >= 0,
            Fault::Unsupported, "The video's pixel format cannot be converted to I420. Use a stock decoder for it.");
    Texture texture = share_planes(std::move(converted));
    const Colorimetry before = colorimetry_of(*frame);
    // The converter narrows the range of the formats that imply a full one, and leaves the others as they are.
    const AVPixFmtDescriptor& from = *av_pix_fmt_desc_get(static_cast<AVPixelFormat>(frame->format));
    texture.colorimetry.full_range = before.full_range && from.nb_components >= 3 &&
                                     !(from.flags & AV_PIX_FMT_FLAG_RGB) && !std::strstr(from.name, "yuvj");
    texture.colorimetry.chroma_cosited = before.chroma_cosited;
    texture.colorimetry.primaries = before.primaries;
    texture.colorimetry.transfer = before.transfer;
    texture.colorimetry.matrix = before.matrix == AVCOL_SPC_RGB ? uint8_t{AVCOL_SPC_SMPTE170M} : before.matrix;
    return texture;
  }

  std::vector<DecodedPicture> receive() {
    std::vector<DecodedPicture> pictures;
    for (AvFrame frame(av_frame_alloc()); frame && avcodec_receive_frame(context_.get(), frame.get()) == 0;
         frame.reset(av_frame_alloc())) {
      DecodedPicture& picture = pictures.emplace_back(DecodedPicture{frame->pts});
      picture.concealed = frame->decode_error_flags != 0 || (frame->flags & AV_FRAME_FLAG_CORRUPT);
      if (motion_) picture.motion = motion_of(*frame);
      const std::shared_ptr<AVFrame> shared = std::move(frame);
      picture.texture = as_420(shared);
      if (NativePicture native = native_picture(shared); native.format || native.interlaced) {
        picture.texture = with_native(picture.texture, std::move(native));
      }
    }
    return pictures;
  }

  AvContext context_;
  std::unique_ptr<SwsContext, decltype(&sws_freeContext)> converter_{nullptr, sws_freeContext};
  PictureCodec codec_;
  bool motion_;
  int threads_;
  pid_t process_ = 0;
  Size described_;
  std::optional<Size> refused_;
};

}  // namespace

std::unique_ptr<PictureDecoder> make_avcodec_decoder(PictureCodec codec, const PictureDecoderOptions& options) {
  return std::make_unique<AvDecoder>(codec, options);
}

}  // namespace mvd
