// SPDX-License-Identifier: LGPL-2.1-or-later
// Checked ways into a frame.
#pragma once

#include "common/api/boundary.h"

namespace mvd::api {

// These go from one enumeration to the other by a cast.
static_assert(MVD_TEXTURE == int(Role::Texture) && MVD_DEPTH == int(Role::Depth) &&
              MVD_INFRARED == int(Role::Infrared) && MVD_CONFIDENCE == int(Role::Confidence));
static_assert(MVD_METRIC == int(DepthKind::Metric) && MVD_INVERSE == int(DepthKind::Inverse) &&
              MVD_DISPARITY == int(DepthKind::Disparity) && MVD_KINECT_RAW == int(DepthKind::KinectRaw));

template <class Handle>
auto& view_of(Handle* frame, int view) {
  auto& views = given(frame, "frame").frame.views;
  require(view >= 0 && view < std::ssize(views), Fault::Settings, "There is no view ", view, ": the frame has ",
          views.size(), ".");
  return views[view];
}

inline Role role_of(mvd_role role) {
  require(static_cast<size_t>(role) < kRoles.size(), Fault::Settings, "There is no role ", static_cast<int>(role), ".");
  return static_cast<Role>(role);
}

/// With an `owner`, samples are used in place where they can be; with none, they are copied.
void set_picture(View& view, Role role, const mvd_picture& picture, const std::shared_ptr<const void>& owner);

}  // namespace mvd::api
