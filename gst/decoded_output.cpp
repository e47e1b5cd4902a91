// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/decoded_output.h"

#include "common/stream/native_picture.h"

namespace mvd::gst {
namespace {

const NativePicture* native_picture(const DecodedFrame& decoded) {
  return decoded.description ? nullptr : native_of(decoded.frame.views[0].texture);
}

void add_bound_meta(GstBuffer* buffer, StatedBound bound) {
  static const GstMetaInfo* const kInfo = [] {
    std::array<const gchar*, 1> no_tags = {};
    return gst_meta_register_custom(kBoundMeta, no_tags.data(), nullptr, nullptr, nullptr);
  }();
  GstCustomMeta* meta = gst_buffer_add_custom_meta(buffer, g_type_name(kInfo->type));
  gst_structure_set(gst_custom_meta_get_structure(meta), "max-error", G_TYPE_DOUBLE, bound.absolute,
                    "max-relative-error", G_TYPE_DOUBLE, bound.relative, nullptr);
}

}  // namespace

std::string decoded_caps() {
  return text(GST_VIDEO_CAPS_MAKE("{ I420, GRAY16_LE, GRAY8, I420_10LE, I422_10LE, Y444_10LE, I420_12LE, I422_12LE, "
                                  "Y444_12LE, GBR, GBR_10LE }"),
              "; ", raw_or_float_caps());
}

DecodedOutput::DecodedOutput(const DecodedFrame& decoded, const GstVideoInfo& carrier) : decoded_(decoded) {
  if (const Description* description = decoded.description.get()) {
    native_ = RawFormat::of(decoded.frame, description->frame_rate, description->pixel_aspect);
    return;
  }
  native_ = {RawFormat::of(decoded.frame, {carrier.fps_n, carrier.fps_d}, {carrier.par_n, carrier.par_d}).info};
  GstVideoInfo& info = native_.info;
  const NativePicture* native = native_picture(decoded);
  if (native && native->format) {
    info = with_format(info, gst_video_format_from_string(native->format));
    if (native->full_range) info.colorimetry.range = GST_VIDEO_COLOR_RANGE_0_255;
  }
  // In mixed video each buffer's flags say what it is, which is all that one picture can tell.
  if (GST_VIDEO_INFO_IS_INTERLACED(&carrier) || (native && native->interlaced)) {
    info.interlace_mode = carrier.interlace_mode == GST_VIDEO_INTERLACE_MODE_INTERLEAVED
                              ? carrier.interlace_mode
                              : GST_VIDEO_INTERLACE_MODE_MIXED;
  }
}

RawFormat DecodedOutput::fallback() const {
  RawFormat format = native_;
  const View& view = decoded_.frame.views[0];
  if (view.has(Role::Texture)) {
    format.info = with_format(format.info, GST_VIDEO_FORMAT_I420);
    const GstVideoInfo texture = texture_info(view.texture.size(), view.texture.colorimetry);
    format.info.colorimetry = texture.colorimetry;
    format.info.chroma_site = texture.chroma_site;
    format.info.interlace_mode = native_.info.interlace_mode;
  } else if (view.depth.bits == 16) {
    format.info = with_format(format.info, GST_VIDEO_FORMAT_GRAY16_BE);
  }
  return format;
}

Ref<GstBuffer> DecodedOutput::buffer(const RawFormat& format, Ref<GstBuffer> pooled) const {
  const View& view = decoded_.frame.views[0];
  const NativePicture* native = native_picture(decoded_);
  const bool is_native = format.info.finfo == native_.info.finfo;
  const auto write = [&](const GstVideoFrame& to) {
    if (!view.has(Role::Texture)) return write_depth(view.depth, to);
    if (!is_native || !native || !native->format) return write_colour(is_native ? view : View{view.texture}, to);
    for (size_t plane = 0; plane < native->planes.size(); ++plane) {
      const Plane<const uint8_t>& from = native->planes[plane];
      copy_samples(from, PlaneView(static_cast<uint8_t*>(to.data[plane]), from.size(), to.info.stride[plane]));
    }
  };
  const bool shares_depth = !view.has(Role::Texture) && is_native && !pooled;
  Ref<GstBuffer> base = shares_depth ? buffer_of(view.depth) : new_picture(format.info, write, std::move(pooled));
  if (native && native->interlaced) {
    GST_BUFFER_FLAG_SET(base.get(), GST_VIDEO_BUFFER_FLAG_INTERLACED);
    if (native->top_field_first) GST_BUFFER_FLAG_SET(base.get(), GST_VIDEO_BUFFER_FLAG_TFF);
  }
  if (!decoded_.description) return base;
  if (decoded_.state != DecodedFrame::State::Whole && view.has(Role::Texture)) {
    GST_BUFFER_FLAG_SET(base.get(), GST_BUFFER_FLAG_CORRUPTED);
  }
  Ref<GstBuffer> whole = buffer_of(decoded_.frame, std::move(base), &format.info);
  if (decoded_.bound) add_bound_meta(whole.get(), *decoded_.bound);
  return whole;
}

}  // namespace mvd::gst
