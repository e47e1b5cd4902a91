// SPDX-License-Identifier: LGPL-2.1-or-later
// Colour and depth, brought together.
#include "common/geometry/alignment.h"

#include "common/api/boundary.h"
#include "common/api/frame_parts.h"

using namespace mvd;
using namespace mvd::api;

namespace {

template <class T>
std::span<T> room_by_sample(const View& view, T* into, size_t count, int per_sample) {
  require(!view.depth.empty(), Fault::Input, "The view has no depth.");
  const auto needed = static_cast<size_t>(view.depth.size().area() * per_sample);
  require(count >= needed, Fault::Settings, "There is room for ", count, " values, and ", needed, " are needed.");
  return {&given(into, "into"), needed};
}

}  // namespace

mvd_status mvd_frame_align(const mvd_frame* frame, mvd_role to, mvd_frame** result, mvd_error* error) {
  return create(result, error, [&] {
    require(to == MVD_TEXTURE || to == MVD_DEPTH, Fault::Settings, "Only the texture and the depth have a camera.");
    return new mvd_frame{aligned(given(frame, "frame").frame, role_of(to), Workers()), frame->timed};
  });
}

mvd_status mvd_frame_copy_world_points(const mvd_frame* frame, int view, float* into, size_t count, mvd_error* error) {
  return guarded(error, [&] {
    const std::span<float> room = room_by_sample(view_of(frame, view), into, count, 3);
    write_world_points(frame->frame, view, room);
  });
}

mvd_status mvd_frame_copy_point_colors(const mvd_frame* frame, int view, uint8_t* into, size_t count,
                                       mvd_error* error) {
  return guarded(error, [&] {
    const std::span<uint8_t> room = room_by_sample(view_of(frame, view), into, count, kRgbaBytes);
    require(!view_of(frame, view).texture.empty(), Fault::Input, "The view has no colour.");
    write_point_colours(frame->frame, view, room, Workers());
  });
}
