// SPDX-License-Identifier: LGPL-2.1-or-later
// Between single video buffers and textures or depth maps.
#pragma once

#include "common/base/frame.h"
#include "common/base/workers.h"
#include "gst/handles.h"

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
/// 8 or 16. Throws Fault::Input for colour.
int depth_bits_of(const GstVideoInfo& info);

/// Reads the pictures of one stream, of any format. I420 is not copied.
class TextureReader {
 public:
  Texture read(GstBuffer* buffer, const GstVideoInfo& info);

 private:
  GstVideoInfo converted_from_{};
  Ref<GstVideoConverter> converter_;
};

/// GRAY16 in the machine's byte order is not copied.
DepthMap read_depth(GstBuffer* buffer, const GstVideoInfo& info, const Workers& workers = Workers());

/// In the default layout of texture_info() or depth_info().
Ref<GstBuffer> buffer_of(const Texture& texture);
Ref<GstBuffer> buffer_of(const DepthMap& depth);

}  // namespace mvd::gst
