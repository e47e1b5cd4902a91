// SPDX-License-Identifier: LGPL-2.1-or-later
// The files of odometry and SLAM: ORB-SLAM's settings, Kalibr's chains and KITTI's projections.
#include "common/geometry/calibration/formats.h"

namespace mvd::calibration {
namespace {

// ORB-SLAM 3 keeps what its cameras share under Camera, and each lens under Camera1 or Camera2.
CalibratedCamera orb_slam_camera(const Node& shared, const Node& own) {
  Node group = own;
  for (const Node& node : shared.children) {
    if (is_spelled(node.key, {"type", "width", "height"})) group.children.push_back(node);
  }
  const Cameras found = read_one_camera(group);
  if (found.empty()) own.place.expected(text("fx, fy, cx and cy in ", excerpt(own.key)), "not all of them");
  return found[0];
}

// ORB-SLAM 2's pair of raw cameras, each as ROS gives it.
Cameras orb_slam_raw_pair(const Node& root) {
  Cameras cameras;
  for (const char* side : {"left", "right"}) {
    for (CalibratedCamera& camera : read_one_camera(root.at({side}))) {
      camera.name.replace(0, camera.name.find('-'), side);
      cameras.push_back(std::move(camera));
    }
  }
  return cameras;
}

std::optional<Pose> pose_from_imu(const Node& camera) {
  if (const Node* to_camera = camera.find({"tcamimu"})) return pose_of(*to_camera);
  if (const Node* to_imu = camera.find({"timucam"})) return inverse(pose_of(*to_imu));
  return std::nullopt;
}

// Of the raw recordings, whose pictures come both as they were taken and rectified, at different sizes.
void add_kitti_modes(CalibratedCamera& camera, const Node& root, const std::string& number) {
  if (const Node* size = root.find({"srect" + number})) camera.intrinsics.size = size_of(*size);
  const Node* matrix = root.find({"k" + number});
  if (!matrix || camera.intrinsics.size.empty()) return;
  CalibratedCamera raw = {{}, intrinsics_of(*matrix)};
  raw.intrinsics.size = size_of(root.at({"s" + number}));
  set_distortion(raw, root.find({"d" + number}), LensModel::Perspective);
  camera.modes = {
      {camera.intrinsics, camera.pose},
      {raw.intrinsics, pose_of(rotation_of(root.at({"r" + number})), array_of<3>(root.at({"t" + number})))}};
}

}  // namespace

Cameras read_orb_slam(const Node& root) {
  const Node* shared = root.find({"camera"});
  if (!shared) return {};
  const Node* first = root.find({"camera1"});
  const Node& own = first && first->find({"fx"}) && !shared->find({"fx"}) ? *first : *shared;
  if (!own.find({"fx"})) return {};
  if (root.find({"left"}) && root.find({"right"})) return orb_slam_raw_pair(root);
  CalibratedCamera left = orb_slam_camera(*shared, own);
  const Node* second = root.find({"camera2"});
  const Node* stereo = root.find({"stereo"});
  const double baseline = stereo && stereo->find({"b"})
                              ? number_of(stereo->at({"b"}))
                              : number_or(*shared, {"bf", "focalxbaseline"}, 0) / left.intrinsics.fx;
  // The baseline of an RGB-D camera is its projector's.
  const bool rgbd = root.find({"depthmapfactor", "rgbd"}) || is_spelled(shared->word({"setup"}), {"rgbd"});
  if (!second && (rgbd || baseline == 0)) {
    if (shared->find({"cameraname"}) == nullptr) left.name = "camera";
    return {left};
  }
  CalibratedCamera right = second ? orb_slam_camera(*shared, *second) : left;
  const Node* to_left = stereo && stereo->find({"tc1c2"}) ? stereo->find({"tc1c2"}) : root.find({"tlr"});
  left.name = "left";
  right.name = "right";
  if (to_left || baseline != 0) {
    left.pose = Pose{};
    right.pose = to_left ? inverse(pose_of(*to_left)) : Pose{kIdentity, {baseline, 0, 0}};
  }
  return {left, right};
}

// The world is the frame of cam0.
Cameras read_kalibr(const Node& root) {
  const Node* first = root.find({"cam0"});
  if (!first || !first->find({"intrinsics"}) || !first->find({"cameramodel", "distortionmodel"})) return {};
  Cameras cameras;
  Pose pose;
  while (const Node* group = root.find({text("cam", cameras.size())})) {
    model_in(*group);  // Other models have more intrinsics: refuse them by name, not by that count.
    const Cameras found = read_one_camera(*group);
    if (found.empty()) group->place.expected(text("intrinsics in ", excerpt(group->key)), "none");
    CalibratedCamera& camera = cameras.emplace_back(found[0]);
    camera.name = group->key;
    if (group == first) continue;
    const Node* step = group->find({"tcncnm1"});
    const auto from_imu = pose_from_imu(*group);
    const auto first_from_imu = pose_from_imu(*first);
    if (!step && !(from_imu && first_from_imu)) continue;
    pose = step ? composed(pose, pose_of(*step)) : composed(inverse(*first_from_imu), *from_imu);
    camera.pose = pose;
    cameras[0].pose = Pose{};
  }
  return cameras;
}

// The world is the rectified frame of camera 0.
Cameras read_kitti(const Node& root) {
  if (!root.find({"p0", "prect00", "prect02"})) return {};
  constexpr int kCameras = 4;
  Cameras cameras;
  for (int index = 0; index < kCameras; ++index) {
    const Node* projection = root.find({text("p", index), text("prect0", index)});
    if (!projection || !projection->is_list()) continue;
    const Camera ideal = projecting_camera(array_of<12>(*projection), projection->place);
    cameras.push_back({text("P", index), *ideal.intrinsics, ideal.pose});
    add_kitti_modes(cameras.back(), root, text("0", index));
  }
  return cameras;
}

}  // namespace mvd::calibration
