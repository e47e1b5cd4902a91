// SPDX-License-Identifier: LGPL-2.1-or-later
// Between raw MVD buffers and frames.
#pragma once

#include <string>
#include <vector>

#include "common/stream/access_unit.h"
#include "gst/mvd/mvd.h"
#include "gst/pictures.h"

namespace mvd::gst {

/// Template caps for raw video in the formats that cameras give, depth first.
std::string raw_caps();

/// What raw caps say.
struct RawFormat {
  GstVideoInfo info{};
  /// 0 for a plain picture, which is one depth map if it is grey and one texture if not.
  int views = 0;
  GstMvdRole base = GST_MVD_TEXTURE;

  static RawFormat of(const GstCaps* caps);
  /// Of buffer_of(frame).
  static RawFormat of(const Frame& frame, Fraction frame_rate, Fraction pixel_aspect);
  Ref<GstCaps> caps() const;
  Fraction frame_rate() const { return {info.fps_n, info.fps_d}; }
  Fraction pixel_aspect() const { return {info.par_n, info.par_d}; }
  bool operator==(const RawFormat& other) const;
};

/// A picture of a raw buffer; `buffer` is borrowed, and null if the picture is absent.
struct RawPicture {
  GstBuffer* buffer = nullptr;
  GstVideoInfo info{};
};

/// A raw buffer, marked or plain, seen as views. Throws Fault::Input if a stock element has spoiled it.
class RawViews {
 public:
  RawViews(GstBuffer* buffer, const RawFormat& format);

  int count() const;
  RawPicture picture(int view, GstMvdRole role) const;
  ViewGeometry geometry(int view) const;

 private:
  GstBuffer* buffer_;
  const RawFormat& format_;
  const GstMvdMeta* meta_;
};

/// Reads the buffers of one stream. A frame keeps the buffers that it did not have to copy.
class FrameReader {
 public:
  Frame read(GstBuffer* buffer, const RawFormat& format, const Workers& workers = Workers());

 private:
  std::vector<TextureReader> textures_;
};

/// Whether a decoder gave this buffer after damage, with nothing but its base picture.
inline bool has_lost_its_depth(GstBuffer* buffer, const Frame& frame) {
  return GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED) && !layout_of(frame).has_depth();
}

/// The base picture with its meta.
Ref<GstBuffer> buffer_of(const Frame& frame);

/// A buffer that shares a picture's memory, and has no GstMvdMeta.
Ref<GstBuffer> picture_alone(GstBuffer* buffer);
inline bool is_mvd_meta(const GstMeta* meta) {
  return meta->info->api == gst_mvd_meta_api_get_type();
}

}  // namespace mvd::gst
