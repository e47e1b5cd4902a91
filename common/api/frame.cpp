// SPDX-License-Identifier: LGPL-2.1-or-later
// Frames, but for their pictures.
#include "common/api/boundary.h"
#include "common/api/frame_parts.h"
#include "common/base/c_geometry.h"
#include "common/geometry/distances.h"
#include "common/geometry/rig.h"

using namespace mvd;
using namespace mvd::api;

namespace {

template <class Geometry>
auto& camera_of(Geometry& geometry, mvd_role role) {
  require(role == MVD_TEXTURE || role == MVD_DEPTH, Fault::Settings, "Only the texture and the depth have a camera.");
  return role == MVD_DEPTH ? geometry.depth_camera : geometry.texture_camera;
}

std::span<float> room_for(const View& view, float* into, size_t count, int floats_per_sample) {
  require(!view.depth.empty(), Fault::Input, "The view has no depth.");
  const auto needed = static_cast<size_t>(view.depth.size().area() * floats_per_sample);
  require(count >= needed, Fault::Settings, "There is room for ", count, " floats, and ", needed, " are needed.");
  return {&given(into, "into"), needed};
}

}  // namespace

mvd_status mvd_frame_new(int views, mvd_frame** frame, mvd_error* error) {
  return create(frame, error, [&] {
    require(views >= 1 && views <= kMaxViews, Fault::Settings, "A frame has 1 to ", kMaxViews, " views, not ", views,
            ".");
    return new mvd_frame{{std::vector<View>(views)}};
  });
}

void mvd_frame_free(mvd_frame* frame) {
  delete frame;
}

int mvd_frame_views(const mvd_frame* frame) {
  return frame ? static_cast<int>(frame->frame.views.size()) : 0;
}

void mvd_frame_set_timing(mvd_frame* frame, int64_t pts_ns, int64_t duration_ns) {
  if (!frame) return;
  frame->frame.timing = {pts_ns, std::max<int64_t>(duration_ns, 0)};
  frame->timed = true;
}

void mvd_frame_get_timing(const mvd_frame* frame, int64_t* pts_ns, int64_t* duration_ns) {
  const Timing timing = frame ? frame->frame.timing : Timing{};
  if (pts_ns) *pts_ns = timing.pts;
  if (duration_ns) *duration_ns = timing.duration;
}

mvd_status mvd_frame_copy_metres(const mvd_frame* frame, int view, float* into, size_t count, mvd_error* error) {
  return guarded(error, [&] {
    const View& own = view_of(frame, view);
    write_metres(frame->frame, view, {room_for(own, into, count, 1).data(), own.depth.size(), own.depth.size().width});
  });
}

mvd_status mvd_frame_copy_points(const mvd_frame* frame, int view, float* into, size_t count, mvd_error* error) {
  return guarded(error, [&] {
    const std::span<float> room = room_for(view_of(frame, view), into, count, 3);
    write_points(frame->frame, view, room);
  });
}

mvd_status mvd_frame_set_stamp(mvd_frame* frame, int view, mvd_role role, const mvd_stamp* stamp, mvd_error* error) {
  return guarded(error, [&] {
    const mvd_stamp& from = given(stamp, "stamp");
    view_of(frame, view).stamp(role_of(role)) = {from.has_time ? std::optional(from.time_ns) : std::nullopt,
                                                 from.repeat != 0};
  });
}

mvd_status mvd_frame_get_stamp(const mvd_frame* frame, int view, mvd_role role, mvd_stamp* stamp, mvd_error* error) {
  return guarded(error, [&] {
    const Stamp& own = view_of(frame, view).stamp(role_of(role));
    given(stamp, "stamp") = {own.captured.has_value(), own.captured.value_or(0), own.repeat};
  });
}

mvd_status mvd_frame_set_depth_format(mvd_frame* frame, int view, const mvd_depth_format* format, mvd_error* error) {
  return guarded(error, [&] {
    const DepthFormat own = depth_format_from_c(given(format, "format"));
    validate(own, Fault::Settings);
    view_of(frame, view).geometry.depth_format = own;
  });
}

mvd_status mvd_frame_get_depth_format(const mvd_frame* frame, int view, mvd_depth_format* format, mvd_error* error) {
  return guarded(error, [&] {
    const DepthFormat& own = view_of(frame, view).geometry.depth_format;
    given(format, "format") = depth_format_to_c<mvd_depth_format>(own);
  });
}

mvd_status mvd_frame_set_camera(mvd_frame* frame, int view, mvd_role role, const mvd_camera* camera, mvd_error* error) {
  return guarded(error, [&] { camera_of(view_of(frame, view).geometry, role) = from_api(given(camera, "camera")); });
}

mvd_status mvd_frame_get_camera(const mvd_frame* frame, int view, mvd_role role, mvd_camera* camera, mvd_error* error) {
  return guarded(error, [&] { given(camera, "camera") = to_api(camera_of(view_of(frame, view).geometry, role)); });
}

mvd_status mvd_frame_get_effective_camera(const mvd_frame* frame, int view, mvd_role role, int assume_lens,
                                          mvd_camera* camera, mvd_error* error) {
  return guarded(error, [&] {
    const ViewGeometry& geometry = view_of(frame, view).geometry;
    camera_of(geometry, role);
    const ViewLayout shape = frame->coded_layout().views.at(view);
    given(camera, "camera") = to_api(effective_camera(shape, geometry, role_of(role), assume_lens != 0));
  });
}

mvd_status mvd_frame_move_view(mvd_frame* frame, int view, const mvd_camera* to, mvd_error* error) {
  return guarded(error, [&] {
    const std::optional<Pose> pose = from_api(given(to, "to")).pose;
    require(pose.has_value(), Fault::Settings, "The camera to move to has no pose.");
    move_view(view_of(frame, view).geometry, *pose);
  });
}

mvd_status mvd_camera_scale(mvd_camera* camera, int width, int height, mvd_error* error) {
  return guarded(error, [&] {
    Camera own = from_api(given(camera, "camera"));
    require(width > 0 && height > 0, Fault::Settings, "A picture of ", width, "x", height, " is empty.");
    if (own.intrinsics) own.intrinsics = own.intrinsics->scaled({width, height});
    *camera = to_api(own);
  });
}

void mvd_frame_describe_coded_picture(const mvd_frame* frame, int view, mvd_role role, mvd_picture* picture) {
  if (!picture) return;
  *picture = {};
  guarded(nullptr, [&] { *picture = describe(given(frame, "frame").coded_layout().views.at(view), role_of(role)); });
}

int mvd_frame_get_error_bound(const mvd_frame* frame, double* absolute, double* relative) {
  if (!frame || !frame->bound) return 0;
  if (absolute) *absolute = frame->bound->absolute;
  if (relative) *relative = frame->bound->relative;
  return 1;
}
