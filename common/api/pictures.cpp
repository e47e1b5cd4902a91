// SPDX-License-Identifier: LGPL-2.1-or-later
// Between a caller's pictures and a frame's.
#include <cstring>

#include "common/api/frame_parts.h"
#include "common/base/colour.h"

namespace mvd::api {
namespace {

Size size_of(const mvd_picture& picture) {
  return {picture.width, picture.height};
}

// A plane's rows as bytes, which need no alignment.
PlaneView<uint8_t> rows_of(const mvd_picture& picture, int index, Size size, size_t sample_bytes) {
  const auto row_bytes = static_cast<int>(size.width * sample_bytes);
  const ptrdiff_t stride = picture.strides[index] != 0 ? picture.strides[index] : row_bytes;
  require(picture.planes[index] != nullptr, Fault::Settings, "Plane ", index, " of the picture is NULL.");
  require(stride >= row_bytes || stride <= -row_bytes, Fault::Settings, "A stride of ", stride,
          " bytes is less than a row, which has ", row_bytes, ". Give strides in bytes.");
  return {static_cast<uint8_t*>(picture.planes[index]), {row_bytes, size.height}, stride};
}

template <class T>
Plane<const T> read_plane(const mvd_picture& picture, int index, Size size, const std::shared_ptr<const void>& owner) {
  const PlaneView<uint8_t> rows = rows_of(picture, index, size, sizeof(T));
  const bool aligned = (reinterpret_cast<uintptr_t>(rows.row(0)) | rows.stride()) % sizeof(T) == 0;
  if (owner && aligned && rows.stride() > 0) {
    return {{reinterpret_cast<const T*>(rows.row(0)), size, rows.stride() / static_cast<ptrdiff_t>(sizeof(T))}, owner};
  }
  const auto plane = Plane<T>::uninitialised(size);
  for (int y = 0; y < size.height; ++y) std::memcpy(plane.row(y), rows.row(y), rows.width());
  return plane;
}

template <class T>
void write_plane(const Plane<const T>& plane, const mvd_picture& picture, int index) {
  const PlaneView<uint8_t> rows = rows_of(picture, index, plane.size(), sizeof(T));
  for (int y = 0; y < rows.height(); ++y) std::memcpy(rows.row(y), plane.row(y), rows.width());
}

DepthMap read_grey(const mvd_picture& picture, const std::shared_ptr<const void>& owner) {
  const Size size = size_of(picture);
  if (picture.format == MVD_F32) return {{}, kFloatBits, read_plane<float>(picture, 0, size, owner)};
  if (picture.format == MVD_U16) return {read_plane<uint16_t>(picture, 0, size, owner), 16};
  const auto samples = Plane<uint16_t>::uninitialised(size);
  copy_samples(rows_of(picture, 0, size, 1), samples);
  return {samples, 8};
}

void write_grey(const DepthMap& map, const mvd_picture& into) {
  if (map.is_float()) return write_plane(map.floats, into, 0);
  if (map.bits == 16) return write_plane(map.samples, into, 0);
  copy_samples(map.samples, rows_of(into, 0, map.size(), 1));
}

void read_texture(const mvd_picture& picture, const std::shared_ptr<const void>& owner, View& view) {
  const Size size = size_of(picture);
  if (picture.format == MVD_RGB) {
    view.exact = split_rgb(rows_of(picture, 0, size, kRgbBytes));
    view.texture = texture_of_rgb(view.exact);
    return;
  }
  require(picture.matrix >= 0 && picture.matrix <= UINT8_MAX, Fault::Settings, "There is no matrix ", picture.matrix,
          ".");
  Texture texture;
  for (int i = 0; i < 3; ++i)
    texture.planes[i] = read_plane<uint8_t>(picture, i, i == 0 ? size : chroma_size(size), owner);
  if (picture.matrix == kBt709.matrix) texture.colorimetry = kBt709;
  if (picture.matrix != 0) texture.colorimetry.matrix = static_cast<uint8_t>(picture.matrix);
  texture.colorimetry.full_range = picture.full_range != 0;
  view.texture = texture;
  view.exact = {};
}

void write_texture(const View& view, const mvd_picture& into) {
  if (into.format == MVD_RGB) return write_rgb(view, rows_of(into, 0, view.texture.size(), kRgbBytes));
  const PixelFormat* exact = view.exact.format;
  const bool is_420 = exact && exact->components == 3 && exact->y_shift == 1;
  for (int i = 0; i < 3; ++i) write_plane(is_420 ? view.exact.components[i] : view.texture.planes[i], into, i);
}

bool suits(mvd_format format, Role role) {
  if (role == Role::Texture) return format == MVD_RGB || format == MVD_I420;
  return format == MVD_U8 || format == MVD_U16 || (format == MVD_F32 && role == Role::Depth);
}

mvd_picture describe_grey(Size size, int bits) {
  return {bits == 8 ? MVD_U8 : bits == 16 ? MVD_U16 : MVD_F32, size.width, size.height};
}

mvd_picture describe_held(const View& view, Role role) {
  if (!view.has(role)) return {};
  if (role == Role::Texture || role == Role::Depth) return describe(layout_of({{view}}).views[0], role);
  return describe_grey(view.extras.at(role).size(), view.extras.at(role).bits);
}

}  // namespace

mvd_picture describe(const ViewLayout& shape, Role role) {
  if (role == Role::Depth && !shape.depth.empty()) return describe_grey(shape.depth, shape.depth_bits);
  if (role != Role::Texture || shape.texture.empty()) return {};
  return {MVD_I420, shape.texture.width,      shape.texture.height,        {},
          {},       shape.colorimetry.matrix, shape.colorimetry.full_range};
}

void set_picture(View& view, Role role, const mvd_picture& picture, const std::shared_ptr<const void>& owner) {
  require(suits(picture.format, role), Fault::Settings, "A picture of that format cannot be the ", name_of(role), ".");
  require(picture.width > 0 && picture.height > 0, Fault::Settings, "A picture of ", picture.width, "x", picture.height,
          " is empty.");
  check_limits(size_of(picture));
  if (role == Role::Texture) return read_texture(picture, owner, view);
  DepthMap map = read_grey(picture, owner);
  if (role != Role::Depth) {
    view.extras[role] = std::move(map);
    return;
  }
  if (map.bits != view.depth.bits) view.geometry.depth_format = DepthFormat::plain(map.bits);
  view.depth = std::move(map);
}

}  // namespace mvd::api

using namespace mvd;
using namespace mvd::api;

namespace {

// What the stream said of a decoded frame's pictures no longer holds.
void replace_picture(mvd_frame* frame, int view, mvd_role role, const mvd_picture& picture,
                     const std::shared_ptr<const void>& owner) {
  set_picture(view_of(frame, view), role_of(role), picture, owner);
  frame->description.reset();
  if (role == MVD_DEPTH) frame->bound.reset();
}

}  // namespace

mvd_status mvd_frame_set_picture(mvd_frame* frame, int view, mvd_role role, const mvd_picture* picture,
                                 mvd_error* error) {
  return guarded(error, [&] { replace_picture(frame, view, role, given(picture, "picture"), nullptr); });
}

mvd_status mvd_frame_lend_picture(mvd_frame* frame, int view, mvd_role role, const mvd_picture* picture,
                                  void (*release)(void* user), void* user, mvd_error* error) {
  return guarded(error, [&] {
    // Any address makes it an owner. It releases even if it cannot be made.
    const std::shared_ptr<const void> owner(&frame, [release, user](const void* /*address*/) {
      if (release) release(user);
    });
    replace_picture(frame, view, role, given(picture, "picture"), owner);
  });
}

void mvd_frame_describe_picture(const mvd_frame* frame, int view, mvd_role role, mvd_picture* picture) {
  if (!picture) return;
  *picture = {};
  guarded(nullptr, [&] { *picture = describe_held(view_of(frame, view), role_of(role)); });
}

mvd_status mvd_frame_copy_picture(const mvd_frame* frame, int view, mvd_role role, const mvd_picture* into,
                                  mvd_error* error) {
  return guarded(error, [&] {
    const View& own = view_of(frame, view);
    const Role wanted = role_of(role);
    const mvd_picture shape = describe_held(own, wanted);
    require(shape.format != MVD_ABSENT, Fault::Input, "View ", view, " has no ", name_of(wanted), ".");
    const bool as_rgb = given(into, "into").format == MVD_RGB && wanted == Role::Texture;
    require((as_rgb || into->format == shape.format) && size_of(*into) == size_of(shape), Fault::Settings,
            "The buffer is not of the picture's size and format. Describe the picture first.");
    if (wanted == Role::Texture) return write_texture(own, *into);
    write_grey(wanted == Role::Depth ? own.depth : own.extras.at(wanted), *into);
  });
}
