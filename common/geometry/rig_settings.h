// SPDX-License-Identifier: LGPL-2.1-or-later
// What a user says about depth formats and cameras, over what the inputs say of themselves.
#pragma once

#include <string>
#include <vector>

#include "common/geometry/calibration/calibration.h"
#include "common/geometry/depth_settings.h"

namespace mvd {

/// A figure of 0, or an empty string, says nothing.
struct RigSettings {
  static constexpr int kAsInput = -1;

  /// A DepthKind, or kAsInput.
  int depth_kind = kAsInput;
  double depth_scale = 0;
  /// Both negative, as in some VSRS configurations, says that the file's cameras look along -z.
  double z_near = 0;
  double z_far = 0;
  /// "fx,fy,cx,cy".
  std::string intrinsics;
  /// For Calibration::load().
  std::string calibration;
  /// By view, with commas between: a camera's name, or "colour+depth" where the two pictures have a camera each.
  std::string cameras;
};

/// What a pose in a file of cameras that look along -z comes to in our axes.
Pose mirrored(const Pose& pose);
/// Whether the frame's cameras were taken from `calibration` in that way.
bool stands_mirrored(const Frame& frame, const Calibration& calibration);

class RigOverrides {
 public:
  /// Throws Fault::Settings for what cannot be read.
  RigOverrides(RigSettings settings, const Backends& backends);
  /// `frame` counts from 0, for cameras that change.
  void apply(const Layout& layout, std::vector<ViewGeometry>& geometry, int64_t frame = 0) const;
  /// The same, to the cameras and formats that a frame has.
  void apply(Frame& frame, int64_t number) const;
  /// On the settings, the file and the cameras. `geometry` comes from apply().
  std::vector<Note> notes(const Layout& layout, const std::vector<ViewGeometry>& geometry) const;
  /// On the file alone.
  void check_file(const Layout& layout, const std::vector<ViewGeometry>& geometry, bool scale_is_given,
                  NoteLog& notes) const;
  /// Whether the file says what the depth values of a view mean.
  bool states_depth_format(const Layout& layout, size_t view) const;
  /// Null if there is none.
  const Calibration* calibration() const { return calibration_ ? &*calibration_ : nullptr; }

 private:
  struct Names {
    std::string texture;
    std::string depth;
  };

  void choose_cameras();
  const Names& names_for(size_t index, size_t views) const;
  bool looks_backward() const { return settings_.z_near < 0 && settings_.z_far < 0; }
  DepthSettings depth_settings() const;
  void place_cameras(const Names& names, const ViewLayout& shape, ViewGeometry& view, int64_t frame) const;
  void calibrate(const Names& names, const ViewLayout& shape, ViewGeometry& view, int64_t frame) const;

  RigSettings settings_;
  std::optional<Intrinsics> intrinsics_;
  std::optional<Calibration> calibration_;
  std::vector<Names> cameras_;
  // For a single view, where the file has a colour and a depth camera and the user names none.
  std::optional<Names> pair_;
};

}  // namespace mvd
