// SPDX-License-Identifier: LGPL-2.1-or-later
// The readers of each kind of calibration file. One that does not know its input gives no cameras; one that knows it
// and finds it wrong throws.
#pragma once

#include "common/geometry/calibration/values.h"

namespace mvd::calibration {

using Cameras = std::vector<CalibratedCamera>;
using Lines = std::span<const Line>;

/// Tries the readers below in turn.
Cameras read_files(const std::vector<CalibrationFile>& files);

// Named values.
Cameras read_azure_kinect(const Node& root);
Cameras read_groups(const Node& root);
Cameras read_kalibr(const Node& root);
Cameras read_kitti(const Node& root);
Cameras read_middlebury(const Node& root);
Cameras read_miv(const Node& root);
Cameras read_one_camera(const Node& root);
Cameras read_open3d_parameters(const Node& root);
Cameras read_opencv_rgbd(const Node& root);
Cameras read_opencv_stereo(const Node& root);
Cameras read_orb_slam(const Node& root);
Cameras read_ros_ini(const Node& root);
Cameras read_scannet(const Node& root);
Cameras read_zed(const Node& root);
/// Its rig takes several files.
Cameras read_kinect_2(std::span<const Node> roots);

// Rows of numbers.
Cameras read_bare_matrices(Lines lines);
Cameras read_colmap(Lines lines);
/// COLMAP's images.txt, which places the cameras of `lenses`.
Cameras read_colmap_images(Lines lines, const Cameras& lenses);
/// VSRS, MSR or HTM.
Cameras read_table(Lines lines);

Cameras read_colmap_binary(const CalibrationFile& file);

/// Gives `cameras` the depth scale that `root` states, if it states one.
void read_depth_scale(const Node& root, Cameras& cameras);
/// "color" at the origin, and "depth". `depth_to_colour` is the colour camera's pose in the depth camera's frame.
Cameras colour_and_depth(CalibratedCamera colour, CalibratedCamera depth, const std::optional<Pose>& depth_to_colour);

}  // namespace mvd::calibration
