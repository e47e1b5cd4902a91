// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/raw.h"

#include <utility>

#include "common/base/limits.h"
#include "gst/capture_time.h"
#include "gst/geometry.h"
#include "gst/thumbnail.h"

namespace mvd::gst {
namespace {

const DepthMap& plane_in(const View& view, Role role) {
  return role == Role::Depth ? view.depth : view.extras.at(role);
}

GstVideoInfo info_of(const View& view, GstMvdRole role) {
  if (role == GST_MVD_TEXTURE) return colour_info(view);
  const DepthMap& plane = plane_in(view, static_cast<Role>(role));
  return depth_info(plane.size(), plane.bits);
}

Ref<GstBuffer> picture_of(const View& view, GstMvdRole role) {
  if (role != GST_MVD_TEXTURE) return buffer_of(plane_in(view, static_cast<Role>(role)));
  return new_picture(colour_info(view), [&](const GstVideoFrame& frame) { write_colour(view, frame); });
}

GstMvdRole base_of(const Frame& frame) {
  return frame.views[0].texture.empty() ? GST_MVD_DEPTH : GST_MVD_TEXTURE;
}

void check_unspoiled(const GstMvdMeta* meta, const RawFormat& format) {
  require(meta != nullptr, Fault::Input,
          "The caps promise depth and views, but a buffer has no GstMvdMeta. An element upstream, such as videocrop or "
          "videoflip, dropped it: put that element before mvdmux or after vsrssynth.");
  GstVideoInfo was;
  const GstMvdRole base = gst_mvd_meta_get_base(meta, &was);
  const GstVideoInfo& now = format.info;
  require(was.width == was.height || now.width != was.height || now.height != was.width, Fault::Input, "A ", was.width,
          "x", was.height, " picture arrived as ", now.width, "x", now.height,
          ", without its depth and cameras being turned too. Put videoflip before mvdmux or after vsrssynth.");
  require(base == GST_MVD_TEXTURE || depth_bits_of(now) == depth_bits_of(was), Fault::Input,
          "Depth was converted from ", GST_VIDEO_INFO_NAME(&was), " to ", GST_VIDEO_INFO_NAME(&now),
          ", which changes its values. Do not pass it through videoconvert.");
}

}  // namespace

std::string raw_caps() {
  return "video/x-raw, format = (string) { GRAY16_LE, GRAY16_BE, GRAY8, I420, YV12, NV12, NV21, YUY2, UYVY, YVYU, "
         "Y42B, Y444, RGB, BGR, RGBx, BGRx, xRGB, xBGR, RGBA, BGRA, ARGB, ABGR }, width = " GST_VIDEO_SIZE_RANGE
         ", height = " GST_VIDEO_SIZE_RANGE;
}

std::string float_caps() {
  return text(kFloatMedia, ", width = " GST_VIDEO_SIZE_RANGE ", height = " GST_VIDEO_SIZE_RANGE);
}

std::string raw_or_float_caps() {
  return text(raw_caps(), "; ", float_caps());
}

RawFormat RawFormat::of(const GstCaps* caps) {
  RawFormat format;
  require(gst_video_info_from_caps(&format.info, caps) && format.info.width > 0 && format.info.height > 0, Fault::Input,
          "The caps are not whole raw video caps. Give a format, a width and a height.");
  check_limits(size_of(format.info));
  const GstStructure* fields = gst_caps_get_structure(caps, 0);
  if (gst_structure_has_name(fields, kFloatMedia)) {
    const GstVideoInfo given = std::exchange(format.info, depth_info(size_of(format.info), kFloatBits));
    format.info.fps_n = given.fps_n;
    format.info.fps_d = given.fps_d;
    format.info.par_n = given.par_n;
    format.info.par_d = given.par_d;
  }
  format.described = gst_structure_has_field(fields, kDescribedField);
  format.views = static_cast<int>(gst_mvd_caps_get_views(caps, &format.base));
  require(format.views <= kMaxViews, Fault::Limit, format.views, " views pass the limit of ", kMaxViews, " views.");
  if (format.views == 0 && GST_VIDEO_INFO_IS_GRAY(&format.info)) format.base = GST_MVD_DEPTH;
  return format;
}

RawFormat RawFormat::of(const Frame& frame, Fraction frame_rate, Fraction pixel_aspect) {
  RawFormat format = {info_of(frame.views[0], base_of(frame)), static_cast<int>(frame.views.size()), base_of(frame)};
  format.info.fps_n = frame_rate.numerator;
  format.info.fps_d = frame_rate.denominator;
  format.info.par_n = pixel_aspect.numerator;
  format.info.par_d = pixel_aspect.denominator;
  return format;
}

Ref<GstCaps> RawFormat::caps() const {
  Ref<GstCaps> caps(gst_mvd_video_info_is_float(&info)
                        ? gst_caps_new_simple(kFloatMedia, "width", G_TYPE_INT, info.width, "height", G_TYPE_INT,
                                              info.height, "framerate", GST_TYPE_FRACTION, info.fps_n, info.fps_d,
                                              "pixel-aspect-ratio", GST_TYPE_FRACTION, info.par_n, info.par_d, nullptr)
                        : gst_video_info_to_caps(&info));
  if (described && views == 0) gst_caps_set_simple(caps.get(), kDescribedField, G_TYPE_BOOLEAN, TRUE, nullptr);
  gst_mvd_caps_set_views(caps.get(), views, base);
  return caps;
}

bool RawFormat::operator==(const RawFormat& other) const {
  return views == other.views && base == other.base && described == other.described && info.finfo && other.info.finfo &&
         gst_video_info_is_equal(&info, &other.info);
}

RawViews::RawViews(GstBuffer* buffer, const RawFormat& format)
    : buffer_(buffer),
      format_(format),
      meta_(format.views > 0 || format.described ? gst_buffer_get_mvd_meta(buffer) : nullptr) {
  if (format.views > 0) check_unspoiled(meta_, format);
  // A picture that has changed its role, or depth that has changed its bits, is not what the meta describes.
  GstVideoInfo was;
  if (format.views == 0 && meta_ &&
      (gst_mvd_meta_get_base(meta_, &was) != format.base ||
       (format.base == GST_MVD_DEPTH && was.finfo->bits != format.info.finfo->bits))) {
    meta_ = nullptr;
  }
}

int RawViews::count() const {
  return format_.views > 0 ? static_cast<int>(gst_mvd_meta_get_n_views(meta_)) : 1;
}

RawPicture RawViews::picture(int view, GstMvdRole role) const {
  RawPicture picture = {view == 0 && role == format_.base ? buffer_ : nullptr, format_.info};
  if (format_.views > 0) picture.buffer = gst_buffer_get_mvd_picture(buffer_, &format_.info, view, role, &picture.info);
  if (!picture.buffer) return picture;
  // GAP is how mvddemux and videorate say that a whole buffer is a repeat.
  picture.stamp = {capture_time_of(picture.buffer),
                   GST_BUFFER_FLAG_IS_SET(buffer_, GST_BUFFER_FLAG_GAP) ||
                       (format_.views > 0 && gst_mvd_meta_get_repeat(meta_, view, role))};
  return picture;
}

ViewGeometry RawViews::geometry(int view) const {
  if (!meta_) return {DepthFormat::plain(GST_VIDEO_INFO_IS_GRAY(&format_.info) ? depth_bits_of(format_.info) : 16)};
  const ViewGeometry geometry = geometry_in(meta_, view);
  validate(geometry.depth_format, Fault::Input);
  validate(geometry.texture_camera, Fault::Input);
  validate(geometry.depth_camera, Fault::Input);
  return geometry;
}

Frame FrameReader::read(GstBuffer* buffer, const RawFormat& format, const Workers& workers) {
  const RawViews raw(buffer, format);
  textures_.resize(raw.count());
  Frame frame;
  for (int index = 0; index < raw.count(); ++index) {
    View view = {.geometry = raw.geometry(index)};
    for (const Role role : kRoles) {
      const RawPicture picture = raw.picture(index, to_api(role));
      if (!picture.buffer) continue;
      view.stamp(role) = picture.stamp;
      if (role == Role::Texture) {
        view.texture = textures_[index].read(picture.buffer, picture.info);
        if (keeps_exact) view.exact = read_exact(picture.buffer, picture.info);
      } else {
        (role == Role::Depth ? view.depth : view.extras[role]) = read_depth(picture.buffer, picture.info, workers);
      }
    }
    frame.views.push_back(std::move(view));
  }
  check_limits(frame);
  return frame;
}

bool has_lost_its_depth(GstBuffer* buffer) {
  const GstMvdMeta* meta = gst_buffer_get_mvd_meta(buffer);
  if (!meta || !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED)) return false;
  GstVideoInfo base;
  GstVideoInfo info;
  gst_mvd_meta_get_base(meta, &base);
  for (guint view = 0; view < gst_mvd_meta_get_n_views(meta); ++view) {
    if (gst_buffer_get_mvd_picture(buffer, &base, view, GST_MVD_DEPTH, &info)) return false;
  }
  return true;
}

GstMvdMeta* add_meta(GstBuffer* buffer, const GstVideoInfo& info, int views, GstMvdRole base) {
  const Thumbnail thumbnail = thumbnail_of(buffer, info);
  GstMvdMeta* meta = gst_buffer_add_mvd_meta(buffer, &info, views, base);
  gst_mvd_meta_set_thumbnail(meta, thumbnail.data());
  return meta;
}

Ref<GstBuffer> buffer_of(const Frame& frame, Ref<GstBuffer> base, const GstVideoInfo* base_info) {
  const GstMvdRole base_role = base_of(frame);
  if (!base) base = picture_of(frame.views[0], base_role);
  GstMvdMeta* meta = add_meta(base.get(), base_info ? *base_info : info_of(frame.views[0], base_role),
                              static_cast<int>(frame.views.size()), base_role);
  for (int index = 0; index < std::ssize(frame.views); ++index) {
    const View& view = frame.views[index];
    set_geometry(meta, index, view.geometry);
    for (const Role role : kRoles) {
      if (!view.has(role)) continue;
      gst_mvd_meta_set_repeat(meta, index, to_api(role), view.stamp(role).repeat);
      const Ref<GstBuffer> picture = index == 0 && to_api(role) == base_role ? nullptr : picture_of(view, to_api(role));
      set_capture_time(picture ? picture.get() : base.get(), view.stamp(role).captured);
      const GstVideoInfo info = info_of(view, to_api(role));
      if (picture) gst_mvd_meta_set_picture(meta, index, to_api(role), picture.get(), &info);
    }
  }
  return base;
}

Ref<GstBuffer> picture_alone(const RawPicture& picture) {
  Ref<GstBuffer> alone(gst_buffer_copy(picture.buffer));
  if (GstMvdMeta* meta = gst_buffer_get_mvd_meta(alone.get())) {
    gst_buffer_remove_meta(alone.get(), reinterpret_cast<GstMeta*>(meta));
  }
  GST_BUFFER_FLAG_UNSET(alone.get(), GST_BUFFER_FLAG_GAP);
  set_capture_time(alone.get(), picture.stamp.captured);
  return alone;
}

}  // namespace mvd::gst
