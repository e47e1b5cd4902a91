// SPDX-License-Identifier: LGPL-2.1-or-later
// Between raw MVD buffers and frames.
#pragma once

#include <string>
#include <vector>

#include "gst/mvd/mvd.h"
#include "gst/pictures.h"

namespace mvd::gst {

/// Template caps for raw video in the formats that cameras give, depth first.
std::string raw_caps();
inline constexpr const char* kGreyCaps = GST_VIDEO_CAPS_MAKE("{ GRAY16_LE, GRAY16_BE, GRAY8 }");
inline constexpr const char* kFloatMedia = "video/x-depth-float";
/// See RawFormat::described.
inline constexpr const char* kDescribedField = "mvd-described";
std::string float_caps();
std::string raw_or_float_caps();

inline GstMvdRole to_api(Role role) {
  static_assert(GST_MVD_TEXTURE == int(Role::Texture) && GST_MVD_DEPTH == int(Role::Depth) &&
                GST_MVD_INFRARED == int(Role::Infrared) && GST_MVD_CONFIDENCE == int(Role::Confidence));
  return static_cast<GstMvdRole>(role);
}

/// What raw caps say.
struct RawFormat {
  GstVideoInfo info{};
  /// 0 for a plain picture, which is one depth map if it is grey and one texture if not.
  int views = 0;
  GstMvdRole base = GST_MVD_TEXTURE;
  /// A plain picture whose buffers have a meta with its depth format and cameras.
  bool described = false;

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
  Stamp stamp;
};

/// A raw buffer, marked or plain, seen as views. Throws Fault::Input if a stock element has spoiled it.
class RawViews {
 public:
  RawViews(GstBuffer* buffer, const RawFormat& format);

  int count() const;
  RawPicture picture(int view, GstMvdRole role) const;
  ViewGeometry geometry(int view) const;
  /// Null for a plain picture that is not described, or has lost its meta.
  const GstMvdMeta* meta() const { return meta_; }

 private:
  GstBuffer* buffer_;
  const RawFormat& format_;
  const GstMvdMeta* meta_;
};

/// Reads the buffers of one stream. A frame keeps the buffers that it did not have to copy.
class FrameReader {
 public:
  Frame read(GstBuffer* buffer, const RawFormat& format, const Workers& workers = Workers());

  /// Whether to fill in View::exact too.
  bool keeps_exact = false;

 private:
  std::vector<TextureReader> textures_;
};

/// Whether a decoder gave this buffer after damage, with nothing but its base picture.
bool has_lost_its_depth(GstBuffer* buffer);

/// The base picture with its meta. `base`, if given, holds that picture already, as `base_info` says.
Ref<GstBuffer> buffer_of(const Frame& frame, Ref<GstBuffer> base = nullptr, const GstVideoInfo* base_info = nullptr);
/// As gst_buffer_add_mvd_meta(), with a thumbnail.
GstMvdMeta* add_meta(GstBuffer* buffer, const GstVideoInfo& info, int views, GstMvdRole base);

/// A buffer that shares a picture's memory, and has its capture time but no GstMvdMeta and no mark of a repeat.
Ref<GstBuffer> picture_alone(const RawPicture& picture);
inline bool is_mvd_meta(const GstMeta* meta) {
  return meta->info->api == gst_mvd_meta_api_get_type();
}

}  // namespace mvd::gst
