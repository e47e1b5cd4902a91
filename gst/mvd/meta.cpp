// SPDX-License-Identifier: LGPL-2.1-or-later
#include <array>
#include <optional>
#include <vector>

#include "gst/geometry.h"
#include "gst/mvd/mvd.h"

namespace {

struct Picture {
  std::shared_ptr<GstBuffer> buffer;
  GstVideoInfo info;
  GstMvdCamera camera;
  bool repeat;
};

struct View {
  std::array<Picture, mvd::kRoles.size()> pictures;
  std::optional<GstMvdDepthFormat> depth_format;
};

// The base has no buffer here: it is the one that carries the meta, and stock elements may replace it.
struct Contents {
  GstMvdRole base;
  std::vector<View> views;
  std::vector<gfloat> thumbnail;
};

}  // namespace

struct GstMvdMeta {
  GstMeta meta;
  Contents* contents;
};

namespace {

bool has(const GstMvdMeta* meta, guint view, GstMvdRole role = GST_MVD_TEXTURE) {
  return meta && view < meta->contents->views.size() && static_cast<size_t>(role) < mvd::kRoles.size();
}

GstMvdMeta* attach(GstBuffer* buffer, Contents contents) {
  GstMvdMeta* meta = gst_buffer_get_mvd_meta(buffer);
  if (!meta) meta = reinterpret_cast<GstMvdMeta*>(gst_buffer_add_meta(buffer, gst_mvd_meta_get_info(), nullptr));
  *meta->contents = std::move(contents);
  return meta;
}

gboolean init_meta(GstMeta* meta, gpointer /*parameters*/, GstBuffer* /*buffer*/) {
  reinterpret_cast<GstMvdMeta*>(meta)->contents = new Contents{};
  return TRUE;
}

void free_meta(GstMeta* meta, GstBuffer* /*buffer*/) {
  delete reinterpret_cast<GstMvdMeta*>(meta)->contents;
}

// Intrinsics name their own picture size, so scaling changes nothing in the meta.
gboolean transform_meta(GstBuffer* to, GstMeta* meta, GstBuffer* /*from*/, GQuark type, gpointer data) {
  if (!GST_META_TRANSFORM_IS_COPY(type) && !GST_VIDEO_META_TRANSFORM_IS_SCALE(type)) return FALSE;
  // Some of a buffer's bytes are no picture.
  if (GST_META_TRANSFORM_IS_COPY(type) && data && static_cast<GstMetaTransformCopy*>(data)->region) return TRUE;
  attach(to, *reinterpret_cast<GstMvdMeta*>(meta)->contents);
  return TRUE;
}

}  // namespace

GType gst_mvd_meta_api_get_type() {
  static std::array<const gchar*, 3> tags = {GST_META_TAG_VIDEO_STR, GST_META_TAG_VIDEO_ORIENTATION_STR, nullptr};
  static const GType kType = gst_meta_api_type_register("GstMvdMetaAPI", tags.data());
  return kType;
}

const GstMetaInfo* gst_mvd_meta_get_info() {
  static const GstMetaInfo* const kInfo = gst_meta_register(gst_mvd_meta_api_get_type(), "GstMvdMeta",
                                                            sizeof(GstMvdMeta), init_meta, free_meta, transform_meta);
  return kInfo;
}

GstMvdMeta* gst_buffer_add_mvd_meta(GstBuffer* buffer, const GstVideoInfo* info, guint n_views, GstMvdRole base) {
  g_return_val_if_fail(GST_IS_BUFFER(buffer) && gst_buffer_is_writable(buffer) && info, nullptr);
  g_return_val_if_fail(n_views >= 1 && n_views <= GST_MVD_MAX_VIEWS, nullptr);
  g_return_val_if_fail(base == GST_MVD_TEXTURE || base == GST_MVD_DEPTH, nullptr);
  Contents contents = {base, std::vector<View>(n_views)};
  contents.views[0].pictures[base].info = *info;
  return attach(buffer, std::move(contents));
}

GstMvdMeta* gst_buffer_get_mvd_meta(GstBuffer* buffer) {
  g_return_val_if_fail(GST_IS_BUFFER(buffer), nullptr);
  return reinterpret_cast<GstMvdMeta*>(gst_buffer_get_meta(buffer, gst_mvd_meta_api_get_type()));
}

GstBuffer* gst_buffer_get_mvd_picture(GstBuffer* buffer, const GstVideoInfo* buffer_info, guint view, GstMvdRole role,
                                      GstVideoInfo* info) {
  g_return_val_if_fail(GST_IS_BUFFER(buffer) && buffer_info && info, nullptr);
  const GstMvdMeta* meta = gst_buffer_get_mvd_meta(buffer);
  if (!has(meta, view, role)) return nullptr;
  const bool is_base = view == 0 && role == meta->contents->base;
  const Picture& picture = meta->contents->views[view].pictures[role];
  *info = is_base ? *buffer_info : picture.info;
  // gst_video_info_from_caps() knows no more of floats than their size.
  if (is_base && gst_mvd_video_info_is_float(&picture.info) &&
      GST_VIDEO_INFO_FORMAT(info) == GST_VIDEO_FORMAT_ENCODED && !gst_mvd_video_info_is_float(info)) {
    *info = picture.info;
  }
  return is_base ? buffer : picture.buffer.get();
}

guint gst_mvd_meta_get_n_views(const GstMvdMeta* meta) {
  g_return_val_if_fail(meta, 0);
  return meta->contents->views.size();
}

GstMvdRole gst_mvd_meta_get_base(const GstMvdMeta* meta, GstVideoInfo* info) {
  g_return_val_if_fail(has(meta, 0), GST_MVD_TEXTURE);
  if (info) *info = meta->contents->views[0].pictures[meta->contents->base].info;
  return meta->contents->base;
}

void gst_mvd_meta_set_picture(GstMvdMeta* meta, guint view, GstMvdRole role, GstBuffer* picture,
                              const GstVideoInfo* info) {
  g_return_if_fail(has(meta, view, role) && (view != 0 || role != meta->contents->base) && (!picture || info));
  Picture& held = meta->contents->views[view].pictures[role];
  held.buffer = picture ? std::shared_ptr<GstBuffer>(gst_buffer_ref(picture), gst_buffer_unref) : nullptr;
  held.info = picture ? *info : GstVideoInfo{};
}

void gst_mvd_meta_set_repeat(GstMvdMeta* meta, guint view, GstMvdRole role, gboolean repeat) {
  g_return_if_fail(has(meta, view, role));
  meta->contents->views[view].pictures[role].repeat = repeat;
}

gboolean gst_mvd_meta_get_repeat(const GstMvdMeta* meta, guint view, GstMvdRole role) {
  return has(meta, view, role) && meta->contents->views[view].pictures[role].repeat;
}

void gst_mvd_meta_set_thumbnail(GstMvdMeta* meta, const gfloat* cells) {
  g_return_if_fail(meta && cells);
  meta->contents->thumbnail.assign(cells, cells + ptrdiff_t{GST_MVD_THUMBNAIL_SIDE} * GST_MVD_THUMBNAIL_SIDE);
}

const gfloat* gst_mvd_meta_get_thumbnail(const GstMvdMeta* meta) {
  g_return_val_if_fail(meta, nullptr);
  return meta->contents->thumbnail.empty() ? nullptr : meta->contents->thumbnail.data();
}

void gst_mvd_meta_set_depth_format(GstMvdMeta* meta, guint view, const GstMvdDepthFormat* format) {
  g_return_if_fail(has(meta, view) && format);
  meta->contents->views[view].depth_format = *format;
}

void gst_mvd_meta_get_depth_format(const GstMvdMeta* meta, guint view, GstMvdDepthFormat* format) {
  g_return_if_fail(has(meta, view) && format);
  const View& held = meta->contents->views[view];
  const GstVideoFormatInfo* samples = held.pictures[GST_MVD_DEPTH].info.finfo;
  const int bits =
      samples && (samples->bits == 8 || samples->bits == mvd::kFloatBits) ? static_cast<int>(samples->bits) : 16;
  *format = held.depth_format.value_or(mvd::gst::to_api(mvd::DepthFormat::plain(bits)));
}

void gst_mvd_meta_set_camera(GstMvdMeta* meta, guint view, GstMvdRole role, const GstMvdCamera* camera) {
  g_return_if_fail(has(meta, view, role) && camera);
  meta->contents->views[view].pictures[role].camera = *camera;
}

void gst_mvd_meta_get_camera(const GstMvdMeta* meta, guint view, GstMvdRole role, GstMvdCamera* camera) {
  g_return_if_fail(has(meta, view, role) && camera);
  *camera = meta->contents->views[view].pictures[role].camera;
}
