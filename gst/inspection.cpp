// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/inspection.h"

#include <cmath>

#include "gst/thumbnail.h"

namespace mvd::gst {
namespace {

// A scaler that picks samples leaves each step from near to far, or to a hole, sharp. One that blends puts a value
// between the two.
bool has_blended_edges(const PlaneView<const uint16_t>& map) {
  int64_t steps = 0;
  int64_t blended = 0;
  const auto count = [&](int before, int middle, int after) {
    const auto [low, high] = std::minmax(before, after);
    if (4 * (high - low) <= high) return;
    ++steps;
    blended += 10 * std::min(middle - low, high - middle) > high - low;
  };
  for (int y = 1; y + 1 < map.height(); ++y) {
    for (int x = 1; x + 1 < map.width(); ++x) {
      count(map.at(x - 1, y), map.at(x, y), map.at(x + 1, y));
      count(map.at(x, y - 1), map.at(x, y), map.at(x, y + 1));
    }
  }
  return 10 * blended > steps;
}

void inspect_size(const Element& element, const RawPicture& picture) {
  // Drivers round their buffers up to whole pages.
  constexpr size_t kPage = 4096;
  const GstVideoInfo& info = picture.info;
  const size_t size = gst_buffer_get_size(picture.buffer);
  if (size <= info.size || gst_buffer_get_video_meta(picture.buffer)) return;
  if (size - info.size < kPage && size % kPage == 0 && size < 2 * info.size) return;
  element.warn_once(
      "buffer-too-large"_note,
      text("A buffer is larger than its ", info.width, "x", info.height, " ", GST_VIDEO_INFO_NAME(&info),
           " picture, which takes ", info.size,
           " bytes, so it is probably misread. Correct the caps (floats are video/x-depth-float), or add a "
           "GstVideoMeta with the strides."));
}

double display_aspect(const GstVideoInfo& info) {
  return 1.0 * info.width * info.par_n / info.height / info.par_d;
}

}  // namespace

void inspect_history(const Element& element, GstBuffer* buffer, const RawFormat& format) {
  const GstMvdMeta* meta = RawViews(buffer, format).meta();
  if (!meta) {
    if (format.described) {
      element.warn_once(
          "meta-lost"_note,
          "A picture from mvddemux has lost its depth scale and cameras in an element such as videocrop, videoflip or "
          "videoconvert. Set depth-scale and intrinsics on mvdmux.");
    }
    return;
  }
  GstVideoInfo was;
  gst_mvd_meta_get_base(meta, &was);
  const GstVideoInfo& now = format.info;
  const bool resized = size_of(now) != size_of(was);
  Likeness likeness = Likeness::Same;
  if (const gfloat* cells = gst_mvd_meta_get_thumbnail(meta)) {
    Thumbnail before;
    std::copy_n(cells, before.size(), before.begin());
    likeness = compare(before, thumbnail_of(buffer, now));
  }
  // Scalers round each side to a pixel or two.
  const double rounding = 2.0 / std::min(now.width, now.height);
  const bool reshaped = std::abs(display_aspect(now) / display_aspect(was) - 1) > rounding;
  if (likeness == Likeness::Flipped) {
    element.warn_once("picture-flipped"_note,
                      "The picture was flipped or turned, but its depth and cameras were not. Put videoflip after "
                      "vsrssynth, or flip every picture before mvdmux and give that the new intrinsics.");
  } else if (resized && (reshaped || likeness == Likeness::Different)) {
    element.warn_once("picture-cropped"_note,
                      text("A ", was.width, "x", was.height, " picture arrived as ", now.width, "x", now.height,
                           ", and seems cropped or given borders; its depth and cameras take it as merely stretched. "
                           "Keep its shape in videoscale, and crop before mvdmux or after vsrssynth."));
  }
  if (resized && format.base == GST_MVD_DEPTH && GST_VIDEO_INFO_IS_GRAY(&now) &&
      has_blended_edges(read_depth(buffer, now).samples)) {
    element.warn_once("depth-blended"_note,
                      "The depth was scaled by blending, which makes false distances at every edge and hole. Use "
                      "videoscale method=nearest-neighbour.");
  }
}

void Inspector::inspect(const Element& element, GstBuffer* buffer, const RawFormat& format) {
  const RawViews views(buffer, format);
  const bool due = is_due();
  if (due) inspect_history(element, buffer, format);
  for (int view = 0; view < views.count(); ++view) {
    for (const Role role : kRoles) {
      const RawPicture picture = views.picture(view, to_api(role));
      if (!picture.buffer) continue;
      inspect_size(element, picture);
      if (role == Role::Texture && GST_VIDEO_INFO_IS_GRAY(&picture.info) && picture.info.finfo->bits > 8) {
        element.warn_once("texture-has-16-bits"_note,
                          "A texture has 16 bits, and is taken as 8-bit colour. To keep it exactly, link it to an "
                          "infrared or a depth pad of mvdmux.");
      }
      if (role != Role::Depth || !due) continue;
      const DepthFormat meaning = views.geometry(view).depth_format;
      if (meaning.kind != DepthKind::Metric) continue;
      NoteLog notes;
      check_depth(read_depth(picture.buffer, picture.info), meaning, notes);
      element.warn_of(notes.take());
    }
  }
}

}  // namespace mvd::gst
