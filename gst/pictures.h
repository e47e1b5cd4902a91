// SPDX-License-Identifier: LGPL-2.1-or-later
// Between single video buffers and textures or depth maps.
#pragma once

#include <functional>

#include "common/base/frame.h"
#include "common/base/workers.h"
#include "gst/handles.h"
#include "gst/mvd/mvd.h"

namespace mvd::gst {

inline Size size_of(const GstVideoInfo& info) {
  return {info.width, info.height};
}

/// A mapped video buffer, which it keeps alive.
class MappedPicture {
 public:
  MappedPicture(GstBuffer* buffer, const GstVideoInfo& info, GstMapFlags access);
  ~MappedPicture() { gst_video_frame_unmap(&frame); }
  MappedPicture(const MappedPicture&) = delete;
  MappedPicture& operator=(const MappedPicture&) = delete;

  GstVideoFrame frame{};
};

/// A component of a mapped picture, whose samples or whole pixels are of type T.
template <class T>
PlaneView<T> plane_of(const GstVideoFrame& frame, int index) {
  return {static_cast<T*>(GST_VIDEO_FRAME_PLANE_DATA(&frame, index)),
          {GST_VIDEO_FRAME_COMP_WIDTH(&frame, index), GST_VIDEO_FRAME_COMP_HEIGHT(&frame, index)},
          GST_VIDEO_FRAME_PLANE_STRIDE(&frame, index) / static_cast<int>(sizeof(T))};
}

/// Of the I420 picture that holds such a texture.
GstVideoInfo texture_info(Size size, const Colorimetry& colorimetry);
/// Of the texture that such a picture is read as.
Colorimetry colorimetry_of(const GstVideoInfo& info);
GstVideoInfo depth_info(Size size, int bits);
/// 8, 16 or kFloatBits. Throws Fault::Input for colour.
int depth_bits_of(const GstVideoInfo& info);

/// GStreamer's converter, which is set up again only when a format changes.
class Converter {
 public:
  /// Both have one size. Throws Fault::Input if there is no way between their formats.
  void convert(const GstVideoFrame& from, GstVideoFrame to);

 private:
  GstVideoInfo from_{};
  GstVideoInfo to_{};
  Ref<GstVideoConverter> converter_;
};

/// Reads the pictures of one stream, of any format. I420 is not copied.
class TextureReader {
 public:
  Texture read(GstBuffer* buffer, const GstVideoInfo& info);

 private:
  Converter converter_;
};

/// GRAY16 in the machine's byte order is not copied.
DepthMap read_depth(GstBuffer* buffer, const GstVideoInfo& info, const Workers& workers = Workers());

/// The luma of planar YUV as depth. With `to_full_scale`, more than 8 bits are stretched to 16.
DepthMap read_luma(GstBuffer* buffer, const GstVideoInfo& info, bool to_full_scale);
/// Empty for a format that is none of kPixelFormats.
ExactTexture read_exact(GstBuffer* buffer, const GstVideoInfo& info);

/// Of the picture that holds a view's exact colour, or else its texture.
GstVideoInfo colour_info(const View& view);
/// Into a picture of colour_info().
void write_colour(const View& view, const GstVideoFrame& to);
/// Into a picture of depth_info(), or its big-endian twin.
void write_depth(const DepthMap& depth, const GstVideoFrame& to);

/// Fills a picture, in `buffer` if one is given and else in a new one.
Ref<GstBuffer> new_picture(const GstVideoInfo& info, const std::function<void(const GstVideoFrame&)>& write,
                           Ref<GstBuffer> buffer = nullptr);
/// In the default layout of texture_info() or depth_info().
Ref<GstBuffer> buffer_of(const Texture& texture);
Ref<GstBuffer> buffer_of(const DepthMap& depth);

/// The same picture in another format, with the default layout.
GstVideoInfo with_format(const GstVideoInfo& info, GstVideoFormat format);

}  // namespace mvd::gst
