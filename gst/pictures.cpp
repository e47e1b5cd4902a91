// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/pictures.h"

#include <bit>
#include <cstring>

namespace mvd::gst {
namespace {

static_assert(std::endian::native == std::endian::little, "depth maps are handed out as GRAY16_LE");

Texture texture_in(GstBuffer* buffer, const GstVideoInfo& info) {
  const auto mapped = std::make_shared<MappedPicture>(buffer, info, GST_MAP_READ);
  Texture texture = {{}, colorimetry_of(info)};
  for (int i = 0; i < 3; ++i) texture.planes[i] = {plane_of<const uint8_t>(mapped->frame, i), mapped};
  return texture;
}

// Padding is zeroed, so that equal pictures are equal buffers.
template <class Write>
Ref<GstBuffer> new_picture(const GstVideoInfo& info, Write write) {
  Ref<GstBuffer> buffer(gst_buffer_new_allocate(nullptr, info.size, nullptr));
  if (info.width % 8 != 0 || info.height % 2 != 0) gst_buffer_memset(buffer.get(), 0, 0, info.size);
  write(MappedPicture(buffer.get(), info, GST_MAP_WRITE).frame);
  return buffer;
}

}  // namespace

MappedPicture::MappedPicture(GstBuffer* buffer, const GstVideoInfo& info, GstMapFlags access) {
  const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer);
  const bool agrees = meta ? meta->format == GST_VIDEO_INFO_FORMAT(&info) &&
                                 static_cast<int>(meta->width) >= info.width &&
                                 static_cast<int>(meta->height) >= info.height
                           : gst_buffer_get_size(buffer) >= info.size;
  require(agrees && gst_video_frame_map(&frame, &info, buffer, access), Fault::Input, "A buffer of ",
          gst_buffer_get_size(buffer), " bytes does not hold a ", info.width, "x", info.height, " ",
          GST_VIDEO_INFO_NAME(&info), " picture, which takes ", info.size,
          ". Pad each row to a multiple of 4 bytes, or add a GstVideoMeta with the strides.");
  frame.info.width = info.width;
  frame.info.height = info.height;
}

GstVideoInfo texture_info(Size size, const Colorimetry& colorimetry) {
  GstVideoInfo info;
  gst_video_info_set_format(&info, GST_VIDEO_FORMAT_I420, size.width, size.height);
  // What the stream leaves unknown keeps GStreamer's default for the size.
  GstVideoColorimetry& to = info.colorimetry;
  to.range = colorimetry.full_range ? GST_VIDEO_COLOR_RANGE_0_255 : GST_VIDEO_COLOR_RANGE_16_235;
  if (const auto matrix = gst_video_color_matrix_from_iso(colorimetry.matrix); matrix > GST_VIDEO_COLOR_MATRIX_RGB) {
    to.matrix = matrix;
  }
  if (const auto transfer = gst_video_transfer_function_from_iso(colorimetry.transfer)) to.transfer = transfer;
  if (const auto primaries = gst_video_color_primaries_from_iso(colorimetry.primaries)) to.primaries = primaries;
  info.chroma_site = colorimetry.chroma_cosited ? GST_VIDEO_CHROMA_SITE_MPEG2 : GST_VIDEO_CHROMA_SITE_JPEG;
  return info;
}

Colorimetry colorimetry_of(const GstVideoInfo& info) {
  GstVideoInfo yuv = info;
  if (!GST_VIDEO_INFO_IS_YUV(&info)) gst_video_info_set_format(&yuv, GST_VIDEO_FORMAT_I420, info.width, info.height);
  const GstVideoColorimetry& from = yuv.colorimetry;
  return {static_cast<uint8_t>(gst_video_color_primaries_to_iso(from.primaries)),
          static_cast<uint8_t>(gst_video_transfer_function_to_iso(from.transfer)),
          static_cast<uint8_t>(gst_video_color_matrix_to_iso(from.matrix)), from.range == GST_VIDEO_COLOR_RANGE_0_255,
          (yuv.chroma_site & GST_VIDEO_CHROMA_SITE_H_COSITED) != 0};
}

GstVideoInfo depth_info(Size size, int bits) {
  GstVideoInfo info;
  gst_video_info_set_format(&info, bits == 8 ? GST_VIDEO_FORMAT_GRAY8 : GST_VIDEO_FORMAT_GRAY16_LE, size.width,
                            size.height);
  return info;
}

int depth_bits_of(const GstVideoInfo& info) {
  const GstVideoFormat format = GST_VIDEO_INFO_FORMAT(&info);
  if (format == GST_VIDEO_FORMAT_GRAY8) return 8;
  require(format == GST_VIDEO_FORMAT_GRAY16_LE || format == GST_VIDEO_FORMAT_GRAY16_BE, Fault::Input,
          "There is colour (", GST_VIDEO_INFO_NAME(&info),
          ") where depth should be. Depth is GRAY16_LE, GRAY16_BE or GRAY8: do not pass it through videoconvert.");
  return 16;
}

Texture TextureReader::read(GstBuffer* buffer, const GstVideoInfo& info) {
  check_limits(size_of(info));
  if (GST_VIDEO_INFO_FORMAT(&info) == GST_VIDEO_FORMAT_I420) return texture_in(buffer, info);
  GstVideoInfo to = texture_info(size_of(info), colorimetry_of(info));
  to.fps_n = info.fps_n;
  to.fps_d = info.fps_d;
  to.interlace_mode = info.interlace_mode;
  if (!converter_ || !gst_video_info_is_equal(&info, &converted_from_)) {
    converter_.reset(gst_video_converter_new(&info, &to, nullptr));
    require(converter_ != nullptr, Fault::Input, GST_VIDEO_INFO_NAME(&info), " cannot be read. Convert it to I420.");
    converted_from_ = info;
  }
  const MappedPicture from(buffer, info, GST_MAP_READ);
  const Ref<GstBuffer> converted =
      new_picture(to, [&](GstVideoFrame frame) { gst_video_converter_frame(converter_.get(), &from.frame, &frame); });
  return texture_in(converted.get(), to);
}

DepthMap read_depth(GstBuffer* buffer, const GstVideoInfo& info, const Workers& workers) {
  const int bits = depth_bits_of(info);
  check_limits(size_of(info));
  const auto mapped = std::make_shared<MappedPicture>(buffer, info, GST_MAP_READ);
  const auto bytes = plane_of<const uint8_t>(mapped->frame, 0);
  const bool little_endian = GST_VIDEO_INFO_FORMAT(&info) == GST_VIDEO_FORMAT_GRAY16_LE;
  if (little_endian && (reinterpret_cast<uintptr_t>(bytes.row(0)) | bytes.stride()) % sizeof(uint16_t) == 0) {
    return {{plane_of<const uint16_t>(mapped->frame, 0), mapped}, bits};
  }
  const auto samples = Plane<uint16_t>::uninitialised(size_of(info));
  constexpr int kBandRows = 64;
  workers.for_bands(samples.height(), kBandRows, [&, width = samples.width()](int first, int end) {
    for (int y = first; y < end; ++y) {
      uint16_t* row = samples.row(y);
      if (bits == 8) {
        std::copy_n(bytes.row(y), width, row);
        continue;
      }
      std::memcpy(row, bytes.row(y), width * sizeof(uint16_t));
      if (!little_endian) std::transform(row, row + width, row, [](uint16_t v) { return v << 8 | v >> 8; });
    }
  });
  return {samples, bits};
}

Ref<GstBuffer> buffer_of(const Texture& texture) {
  return new_picture(texture_info(texture.size(), texture.colorimetry), [&](const GstVideoFrame& frame) {
    for (int i = 0; i < 3; ++i) copy_samples(texture.planes[i], plane_of<uint8_t>(frame, i));
  });
}

Ref<GstBuffer> buffer_of(const DepthMap& depth) {
  const Plane<const uint16_t>& samples = depth.samples;
  if (depth.bits == 16 && samples.stride() == samples.width() && samples.width() % 2 == 0) {
    const size_t bytes = samples.size().area() * sizeof(uint16_t);
    return Ref<GstBuffer>(gst_buffer_new_wrapped_full(GST_MEMORY_FLAG_READONLY, const_cast<uint16_t*>(samples.row(0)),
                                                      bytes, 0, bytes, new DepthMap(depth),
                                                      [](gpointer kept) { delete static_cast<DepthMap*>(kept); }));
  }
  return new_picture(depth_info(depth.size(), depth.bits), [&](const GstVideoFrame& frame) {
    if (depth.bits == 8) {
      copy_samples(depth.samples, plane_of<uint8_t>(frame, 0));
    } else {
      copy_samples(depth.samples, plane_of<uint16_t>(frame, 0));
    }
  });
}

}  // namespace mvd::gst
