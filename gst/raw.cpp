// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/raw.h"

#include "common/base/limits.h"
#include "gst/geometry.h"

namespace mvd::gst {
namespace {

GstVideoInfo info_of(const View& view, GstMvdRole role) {
  return role == GST_MVD_DEPTH ? depth_info(view.depth.size(), view.depth.bits)
                               : texture_info(view.texture.size(), view.texture.colorimetry);
}

GstMvdRole base_of(const Frame& frame) {
  return frame.views[0].texture.empty() ? GST_MVD_DEPTH : GST_MVD_TEXTURE;
}

void check_unspoiled(const GstMvdMeta* meta, const RawFormat& format) {
  require(meta != nullptr, Fault::Input,
          "The caps promise depth and views, but a buffer has no GstMvdMeta. An element upstream, such as videocrop, "
          "dropped it: put that element before mvdmux or after vsrssynth.");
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

RawFormat RawFormat::of(const GstCaps* caps) {
  RawFormat format;
  require(gst_video_info_from_caps(&format.info, caps), Fault::Input,
          "The caps are not whole raw video caps. Give a format, a width and a height.");
  check_limits(size_of(format.info));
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
  Ref<GstCaps> caps(gst_video_info_to_caps(&info));
  gst_mvd_caps_set_views(caps.get(), views, base);
  return caps;
}

bool RawFormat::operator==(const RawFormat& other) const {
  return views == other.views && base == other.base && info.finfo && other.info.finfo &&
         gst_video_info_is_equal(&info, &other.info);
}

RawViews::RawViews(GstBuffer* buffer, const RawFormat& format)
    : buffer_(buffer), format_(format), meta_(format.views > 0 ? gst_buffer_get_mvd_meta(buffer) : nullptr) {
  if (format.views > 0) check_unspoiled(meta_, format);
}

int RawViews::count() const {
  return meta_ ? static_cast<int>(gst_mvd_meta_get_n_views(meta_)) : 1;
}

RawPicture RawViews::picture(int view, GstMvdRole role) const {
  if (!meta_) return {view == 0 && role == format_.base ? buffer_ : nullptr, format_.info};
  RawPicture picture;
  picture.buffer = gst_buffer_get_mvd_picture(buffer_, &format_.info, view, role, &picture.info);
  return picture;
}

ViewGeometry RawViews::geometry(int view) const {
  if (!meta_) return {DepthFormat::plain(GST_VIDEO_INFO_FORMAT(&format_.info) == GST_VIDEO_FORMAT_GRAY8 ? 8 : 16)};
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
    if (const RawPicture texture = raw.picture(index, GST_MVD_TEXTURE); texture.buffer) {
      view.texture = textures_[index].read(texture.buffer, texture.info);
    }
    if (const RawPicture depth = raw.picture(index, GST_MVD_DEPTH); depth.buffer) {
      view.depth = read_depth(depth.buffer, depth.info, workers);
    }
    frame.views.push_back(std::move(view));
  }
  check_limits(layout_of(frame));
  return frame;
}

Ref<GstBuffer> buffer_of(const Frame& frame) {
  const auto picture_of = [](const View& view, GstMvdRole role) {
    return role == GST_MVD_DEPTH ? buffer_of(view.depth) : buffer_of(view.texture);
  };
  const GstMvdRole base = base_of(frame);
  Ref<GstBuffer> buffer = picture_of(frame.views[0], base);
  const GstVideoInfo base_info = info_of(frame.views[0], base);
  GstMvdMeta* meta = gst_buffer_add_mvd_meta(buffer.get(), &base_info, frame.views.size(), base);
  for (int index = 0; index < std::ssize(frame.views); ++index) {
    const View& view = frame.views[index];
    set_geometry(meta, index, view.geometry);
    for (const GstMvdRole role : {GST_MVD_TEXTURE, GST_MVD_DEPTH}) {
      if ((index == 0 && role == base) || (role == GST_MVD_DEPTH ? view.depth.empty() : view.texture.empty())) continue;
      const GstVideoInfo info = info_of(view, role);
      gst_mvd_meta_set_picture(meta, index, role, picture_of(view, role).get(), &info);
    }
  }
  return buffer;
}

Ref<GstBuffer> picture_alone(GstBuffer* buffer) {
  Ref<GstBuffer> alone(gst_buffer_copy(buffer));
  if (GstMvdMeta* meta = gst_buffer_get_mvd_meta(alone.get())) {
    gst_buffer_remove_meta(alone.get(), reinterpret_cast<GstMeta*>(meta));
  }
  return alone;
}

}  // namespace mvd::gst
