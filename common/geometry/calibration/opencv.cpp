// SPDX-License-Identifier: LGPL-2.1-or-later
// Pairs of cameras in one list of names: OpenCV's stereo and RGB-D files, Middlebury's and ScanNet's.
#include "common/geometry/calibration/formats.h"

namespace mvd::calibration {
namespace {

CalibratedCamera camera_of(std::string name, const Node& root, const Node& matrix, Keys terms = {}, Keys sides = {}) {
  CalibratedCamera camera = {std::move(name), intrinsics_of(matrix)};
  camera.intrinsics.size = root.find(sides) ? size_of(root.at(sides)) : size_in(root);
  set_distortion(camera, root.find(terms), model_in(root));
  return camera;
}

// The camera of rectified pictures. `rectification` turns the raw camera's frame into its own.
CalibratedCamera rectified_camera(std::string name, const Node& projection, const Matrix3& rectification, Size size) {
  const Camera ideal = projecting_camera(array_of<12>(projection), projection.place);
  CalibratedCamera camera = {std::move(name), *ideal.intrinsics, composed({rectification}, *ideal.pose)};
  camera.intrinsics.size = size;
  return camera;
}

// Files of one camera use k1, k2, p1 and p2 for single distortion terms.
bool is_matrix(const Node* node) {
  return node && node->is_list();
}

// From a scene's _info.txt, or from the .txt of its name.
CalibratedCamera scannet_camera(const Node& root, const std::string& kind) {
  const auto figure = [&](const char* name) { return number_of(root.at({name + kind})); };
  const Node* matrix = root.find({"mcalibration" + kind + "intrinsic"});
  CalibratedCamera camera = {kind,
                             matrix ? intrinsics_of(*matrix)
                                    : pinhole_of({figure("fx"), figure("fy"), figure("mx"), figure("my")}, root.place)};
  const std::string prefix = matrix ? "m" + kind : kind;
  camera.intrinsics.size =
      size_of(number_of(root.at({prefix + "width"})), number_of(root.at({prefix + "height"})), root.place);
  return camera;
}

}  // namespace

Cameras read_opencv_stereo(const Node& root) {
  Cameras cameras;
  const Node* left = root.find({"m1", "k1", "cm1", "cameramatrix1", "cameramatrixl", "cameramatrixleft", "kl", "kleft",
                                "leftcameramatrix", "mtxl"});
  const Node* right = root.find({"m2", "k2", "cm2", "cameramatrix2", "cameramatrixr", "cameramatrixright", "kr",
                                 "kright", "rightcameramatrix", "mtxr"});
  const bool raw = is_matrix(left) && is_matrix(right);
  if (raw) {
    cameras = {
        camera_of("left", root, *left,
                  {"d1", "distcoeffs1", "distcoeffsl", "distcoeffsleft", "dl", "dleft", "leftdistortion", "distl"}),
        camera_of("right", root, *right,
                  {"d2", "distcoeffs2", "distcoeffsr", "distcoeffsright", "dr", "dright", "rightdistortion", "distr"})};
    cameras[1].pose = pose_in(root);
    if (cameras[1].pose) cameras[0].pose = Pose{};
  }
  if (is_matrix(root.find({"p1"})) && is_matrix(root.find({"p2"}))) {
    const Node* turn = raw ? root.find({"r1"}) : nullptr;
    const Matrix3 rectification = turn ? rotation_of(*turn) : kIdentity;
    const Size size = size_in(root);
    cameras.push_back(rectified_camera(raw ? "left-rectified" : "left", root.at({"p1"}), rectification, size));
    cameras.push_back(rectified_camera(raw ? "right-rectified" : "right", root.at({"p2"}), rectification, size));
  }
  return cameras;
}

// R and T take a point from the depth camera to the colour camera.
Cameras read_opencv_rgbd(const Node& root) {
  const Node* colour = root.find({"rgbintrinsics", "colorintrinsics"});
  const Node* depth = root.find({"depthintrinsics", "irintrinsics"});
  if (!colour || !depth || colour->is_group()) return {};
  return colour_and_depth(camera_of("", root, *colour, {"rgbdistortion", "colordistortion"}, {"rgbsize", "colorsize"}),
                          camera_of("", root, *depth, {"depthdistortion", "irdistortion"}, {"depthsize"}),
                          pose_in(root));
}

Cameras read_middlebury(const Node& root) {
  const Node* left = root.find({"cam0"});
  if (!left || left->is_group()) return {};
  const Node* right = root.find({"cam1"});
  const Node* baseline = root.find({"baseline"});
  if (!right || !baseline) left->place.expected("cam1 and baseline beside cam0", right ? "no baseline" : "no cam1");
  Cameras cameras = {camera_of("cam0", root, *left), camera_of("cam1", root, *right)};
  cameras[0].pose = Pose{};
  cameras[1].pose = {kIdentity, {kMetresPerMillimetre * number_of(*baseline), 0, 0}};
  return cameras;
}

// Its pictures are aligned: the extrinsics in these files are those that were undone.
Cameras read_scannet(const Node& root) {
  if (!root.find({"mcalibrationdepthintrinsic", "mxdepth"})) return {};
  return colour_and_depth(scannet_camera(root, "color"), scannet_camera(root, "depth"), Pose{});
}

}  // namespace mvd::calibration
