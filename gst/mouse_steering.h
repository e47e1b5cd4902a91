// SPDX-License-Identifier: LGPL-2.1-or-later
// Moving a viewpoint with the mouse.
#pragma once

#include <gst/video/navigation.h>

#include <cmath>
#include <mutex>
#include <optional>

#include "common/geometry/rig.h"

namespace mvd::gst {

class MouseSteering {
 public:
  /// Where a navigation event takes `viewpoint`. The scene follows a drag with the first button, and the wheel moves
  /// the camera forward. `width` is that of one view. Any thread may call it.
  Viewpoint steered(Viewpoint viewpoint, GstEvent* event, int width);

 private:
  std::mutex mutex_;
  std::optional<std::array<double, 2>> held_at_;
};

inline Viewpoint MouseSteering::steered(Viewpoint viewpoint, GstEvent* event, int width) {
  // In units of position.
  constexpr double kPerWidthDragged = 4;
  constexpr double kPerWheelStep = 0.5;
  const std::lock_guard lock(mutex_);
  const GstNavigationEventType type = gst_navigation_event_get_type(event);
  double x = 0;
  double y = 0;
  const GstStructure* fields = gst_event_get_structure(event);
  if (!gst_structure_get_double(fields, "pointer_x", &x) || !gst_structure_get_double(fields, "pointer_y", &y) ||
      !std::isfinite(x + y)) {
    return viewpoint;
  }
  if (type == GST_NAVIGATION_EVENT_MOUSE_BUTTON_PRESS) {
    int button = 0;
    if (gst_navigation_event_parse_mouse_button_event(event, &button, nullptr, nullptr) && button == 1)
      held_at_ = {x, y};
  } else if (type == GST_NAVIGATION_EVENT_MOUSE_BUTTON_RELEASE) {
    held_at_.reset();
  } else if (type == GST_NAVIGATION_EVENT_MOUSE_MOVE && held_at_) {
    viewpoint.position -= kPerWidthDragged * (x - (*held_at_)[0]) / width;
    viewpoint.translate_y -= kPerWidthDragged * viewpoint.baseline * (y - (*held_at_)[1]) / width;
    held_at_ = {x, y};
  } else if (double steps = 0;
             type == GST_NAVIGATION_EVENT_MOUSE_SCROLL &&
             gst_navigation_event_parse_mouse_scroll_event(event, nullptr, nullptr, nullptr, &steps) &&
             std::isfinite(steps)) {
    viewpoint.translate_z += kPerWheelStep * viewpoint.baseline * steps;
  }
  return viewpoint;
}

}  // namespace mvd::gst
