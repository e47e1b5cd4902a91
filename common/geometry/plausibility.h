// SPDX-License-Identifier: LGPL-2.1-or-later
// Notes on depth and cameras that can be used, but are probably not what their user meant.
#pragma once

#include <utility>

#include "common/base/frame.h"
#include "common/base/note.h"

namespace mvd {

/// It reads every sample.
void check_depth(const DepthMap& depth, const DepthFormat& format, NoteLog& notes);
void check_cameras(const Layout& layout, const std::vector<ViewGeometry>& geometry, NoteLog& notes);

/// A camera with no pose stands where its view's other camera does. That is not meant where each has a lens of its own
/// and only the depth camera is placed, so this puts the colour camera at the origin then.
void place_colour_camera(View& view, NoteLog& notes);

/// These faults lie in how a program is set up, so it is enough to check the first frame and one in 64 after it.
class CheckSchedule {
 public:
  /// Counts a frame, and says whether to check it.
  bool is_due() {
    constexpr int kFramesBetweenChecks = 64;
    return std::exchange(frames_, (frames_ + 1) % kFramesBetweenChecks) == 0;
  }
  void restart() { frames_ = 0; }

 private:
  int frames_ = 0;
};
/// The part of check_cameras() that holds with no calibration too: a colour camera that has no lens beside a depth
/// camera that has one, and views in one place.
void check_uncalibrated(const Layout& layout, const std::vector<ViewGeometry>& geometry, NoteLog& notes);

}  // namespace mvd
