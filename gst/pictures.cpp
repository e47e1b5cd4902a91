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

// The samples of one component, wherever the format interleaves them.
struct Component {
  uint8_t* first;
  int step;
  ptrdiff_t stride;
};

Component component_of(const GstVideoFrame& frame, int index) {
  if (index < static_cast<int>(GST_VIDEO_FRAME_N_COMPONENTS(&frame))) {
    return {GST_VIDEO_FRAME_COMP_DATA(&frame, index), GST_VIDEO_FRAME_COMP_PSTRIDE(&frame, index),
            GST_VIDEO_FRAME_COMP_STRIDE(&frame, index)};
  }
  // The padding of RGBx and its kin is the byte that is left of 0, 1, 2 and 3.
  const guint* offsets = frame.info.finfo->poffset;
  return {static_cast<uint8_t*>(frame.data[0]) + (6 - offsets[0] - offsets[1] - offsets[2]), 4, frame.info.stride[0]};
}

}  // namespace

Ref<GstBuffer> new_picture(const GstVideoInfo& info, const std::function<void(const GstVideoFrame&)>& write,
                           Ref<GstBuffer> buffer) {
  if (!buffer) buffer.reset(gst_buffer_new_allocate(nullptr, info.size, nullptr));
  // Padding is zeroed, so that equal pictures are equal buffers.
  if (info.width % 8 != 0 || info.height % 2 != 0) gst_buffer_memset(buffer.get(), 0, 0, info.size);
  write(MappedPicture(buffer.get(), info, GST_MAP_WRITE).frame);
  return buffer;
}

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
  if (bits == kFloatBits) {
    gst_mvd_video_info_set_float(&info, size.width, size.height);
    return info;
  }
  gst_video_info_set_format(&info, bits == 8 ? GST_VIDEO_FORMAT_GRAY8 : GST_VIDEO_FORMAT_GRAY16_LE, size.width,
                            size.height);
  return info;
}

int depth_bits_of(const GstVideoInfo& info) {
  const GstVideoFormat format = GST_VIDEO_INFO_FORMAT(&info);
  if (gst_mvd_video_info_is_float(&info)) return kFloatBits;
  if (format == GST_VIDEO_FORMAT_GRAY8) return 8;
  require(format == GST_VIDEO_FORMAT_GRAY16_LE || format == GST_VIDEO_FORMAT_GRAY16_BE, Fault::Input,
          "There is colour (", GST_VIDEO_INFO_NAME(&info),
          ") where depth should be. Depth is GRAY16_LE, GRAY16_BE or GRAY8: do not pass it through videoconvert. For "
          "depth in the luma of a YUV file, set mvdmux's depth-format.");
  return 16;
}

void Converter::convert(const GstVideoFrame& from, GstVideoFrame to) {
  if (!converter_ || !gst_video_info_is_equal(&from.info, &from_) || !gst_video_info_is_equal(&to.info, &to_)) {
    from_ = from.info;
    to_ = to.info;
    // The converter wants these alike at both ends.
    GstVideoInfo in = from_;
    in.fps_n = to_.fps_n;
    in.fps_d = to_.fps_d;
    in.interlace_mode = to_.interlace_mode;
    converter_.reset(gst_video_converter_new(&in, &to_, nullptr));
    require(converter_ != nullptr, Fault::Input, GST_VIDEO_INFO_NAME(&in), " cannot be converted to ",
            GST_VIDEO_INFO_NAME(&to_), ". Give the element I420.");
  }
  gst_video_converter_frame(converter_.get(), &from, &to);
}

Texture TextureReader::read(GstBuffer* buffer, const GstVideoInfo& info) {
  check_limits(size_of(info));
  if (GST_VIDEO_INFO_FORMAT(&info) == GST_VIDEO_FORMAT_I420) return texture_in(buffer, info);
  GstVideoInfo to = texture_info(size_of(info), colorimetry_of(info));
  to.interlace_mode = info.interlace_mode;
  const MappedPicture from(buffer, info, GST_MAP_READ);
  const Ref<GstBuffer> converted =
      new_picture(to, [&](const GstVideoFrame& frame) { converter_.convert(from.frame, frame); });
  return texture_in(converted.get(), to);
}

DepthMap read_depth(GstBuffer* buffer, const GstVideoInfo& info, const Workers& workers) {
  const int bits = depth_bits_of(info);
  check_limits(size_of(info));
  const auto mapped = std::make_shared<MappedPicture>(buffer, info, GST_MAP_READ);
  const auto bytes = plane_of<const uint8_t>(mapped->frame, 0);
  if (bits == kFloatBits) {
    // Nothing says what floats' rows are padded to, so a buffer of another size holds something else.
    require(gst_buffer_get_size(buffer) == info.size, Fault::Input, "A buffer has ", gst_buffer_get_size(buffer),
            " bytes, but ", info.width, "x", info.height, " floats take ", info.size,
            ". Give 32-bit floats with no padding.");
    if (reinterpret_cast<uintptr_t>(bytes.row(0)) % sizeof(float) == 0) {
      return {{}, bits, {plane_of<const float>(mapped->frame, 0), mapped}};
    }
    const auto floats = Plane<float>::uninitialised(size_of(info));
    std::memcpy(floats.row(0), bytes.row(0), info.size);
    return {{}, bits, floats};
  }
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

DepthMap read_luma(GstBuffer* buffer, const GstVideoInfo& info, bool to_full_scale) {
  const MappedPicture mapped(buffer, info, GST_MAP_READ);
  const auto bits = static_cast<int>(GST_VIDEO_INFO_COMP_DEPTH(&info, 0));
  const Component luma = component_of(mapped.frame, 0);
  const uint32_t top = (1U << bits) - 1;
  const auto samples = Plane<uint16_t>::uninitialised(size_of(info));
  for (int y = 0; y < info.height; ++y) {
    const uint8_t* from = luma.first + y * luma.stride;
    for (int x = 0; x < info.width; ++x, from += luma.step) {
      const uint32_t value = bits == 8 ? *from : std::min<uint32_t>(GST_READ_UINT16_LE(from), top);
      samples.at(x, y) = bits > 8 && to_full_scale ? (value * UINT16_MAX + top / 2) / top : value;
    }
  }
  return {samples, bits == 8 ? 8 : 16};
}

ExactTexture read_exact(GstBuffer* buffer, const GstVideoInfo& info) {
  ExactTexture exact = {find_pixel_format(GST_VIDEO_INFO_NAME(&info))};
  const MappedPicture mapped(buffer, info, GST_MAP_READ);
  for (int index = 0; exact.format && index < exact.format->components; ++index) {
    const Component from = component_of(mapped.frame, index);
    const auto to = Plane<uint8_t>::uninitialised(exact.format->size_of(index, size_of(info)));
    for (int y = 0; y < to.height(); ++y) {
      for (int x = 0; x < to.width(); ++x) to.at(x, y) = from.first[y * from.stride + ptrdiff_t{x} * from.step];
    }
    exact.components.emplace_back(to);
  }
  return exact;
}

GstVideoInfo with_format(const GstVideoInfo& info, GstVideoFormat format) {
  GstVideoInfo other;
  gst_video_info_set_format(&other, format, info.width, info.height);
  other.fps_n = info.fps_n;
  other.fps_d = info.fps_d;
  other.par_n = info.par_n;
  other.par_d = info.par_d;
  if (GST_VIDEO_INFO_IS_YUV(&other) && GST_VIDEO_INFO_IS_YUV(&info)) {
    other.colorimetry = info.colorimetry;
    other.chroma_site = info.chroma_site;
  }
  return other;
}

GstVideoInfo colour_info(const View& view) {
  const GstVideoInfo info = texture_info(view.texture.size(), view.texture.colorimetry);
  return view.exact.empty() ? info : with_format(info, gst_video_format_from_string(view.exact.format->name));
}

void write_colour(const View& view, const GstVideoFrame& to) {
  for (int index = 0; view.exact.empty() && index < 3; ++index) {
    copy_samples(view.texture.planes[index], plane_of<uint8_t>(to, index));
  }
  for (int index = 0; index < std::ssize(view.exact.components); ++index) {
    const Plane<const uint8_t>& from = view.exact.components[index];
    const Component into = component_of(to, index);
    for (int y = 0; y < from.height(); ++y) {
      for (int x = 0; x < from.width(); ++x) into.first[y * into.stride + ptrdiff_t{x} * into.step] = from.at(x, y);
    }
  }
}

void write_depth(const DepthMap& depth, const GstVideoFrame& to) {
  if (depth.is_float()) return copy_samples(depth.floats, plane_of<float>(to, 0));
  if (depth.bits == 8) return copy_samples(depth.samples, plane_of<uint8_t>(to, 0));
  const PlaneView<uint16_t> samples = plane_of<uint16_t>(to, 0);
  copy_samples(depth.samples, samples);
  for (int y = 0; GST_VIDEO_FRAME_FORMAT(&to) == GST_VIDEO_FORMAT_GRAY16_BE && y < samples.height(); ++y) {
    for (uint16_t& sample : std::span(samples.row(y), samples.width())) sample = sample << 8 | sample >> 8;
  }
}

Ref<GstBuffer> buffer_of(const Texture& texture) {
  return new_picture(texture_info(texture.size(), texture.colorimetry),
                     [&](const GstVideoFrame& frame) { write_colour({texture}, frame); });
}

Ref<GstBuffer> buffer_of(const DepthMap& depth) {
  const Plane<const uint16_t>& samples = depth.samples;
  if (depth.bits == 16 && samples.stride() == samples.width() && samples.width() % 2 == 0) {
    const size_t bytes = samples.size().area() * sizeof(uint16_t);
    return Ref<GstBuffer>(gst_buffer_new_wrapped_full(GST_MEMORY_FLAG_READONLY, const_cast<uint16_t*>(samples.row(0)),
                                                      bytes, 0, bytes, new DepthMap(depth),
                                                      [](gpointer kept) { delete static_cast<DepthMap*>(kept); }));
  }
  return new_picture(depth_info(depth.size(), depth.bits),
                     [&](const GstVideoFrame& frame) { write_depth(depth, frame); });
}

}  // namespace mvd::gst
