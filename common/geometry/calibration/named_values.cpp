// SPDX-License-Identifier: LGPL-2.1-or-later
// The calibration files that name their values: OpenCV, ROS, Open3D and Middlebury.
#include "common/base/limits.h"
#include "common/geometry/calibration/formats.h"
#include "common/geometry/matrix.h"

namespace mvd::calibration {
namespace {

using Keys = std::initializer_list<std::string_view>;
using Cameras = std::vector<CalibratedCamera>;

std::vector<double> numbers_of(const Node& node, size_t count) {
  std::vector<double> numbers = node.numbers();
  if (numbers.size() != count)
    node.place.expected(text(count, " numbers in ", excerpt(node.key)), text(numbers.size()));
  return numbers;
}

template <size_t kCount>
std::array<double, kCount> array_of(const Node& node) {
  std::array<double, kCount> values{};
  std::ranges::copy(numbers_of(node, kCount), values.begin());
  return values;
}

int side_of(double pixels, const Node& node) {
  if (pixels < 1 || pixels > kMaxSide) node.place.expected(text("a picture side from 1 to ", kMaxSide), text(pixels));
  return static_cast<int>(pixels);
}

Size size_in(const Node& root, Keys own_keys = {}) {
  const Node* both = root.find(own_keys);
  if (both || (both = root.find({"imagesize", "resolution", "size"}))) {
    const auto sides = array_of<2>(*both);
    return {side_of(sides[0], *both), side_of(sides[1], *both)};
  }
  const Node* width = root.find({"imagewidth", "width"});
  const Node* height = root.find({"imageheight", "height"});
  if (!width || !height) return {};
  return {side_of(array_of<1>(*width)[0], *width), side_of(array_of<1>(*height)[0], *height)};
}

CalibratedCamera camera_of(std::string name, const Node& matrix, const Node* distortion, Size size) {
  Matrix3 k = array_of<9>(matrix);
  // Open3D and MATLAB write it column by column.
  if (k[2] == 0 && k[5] == 0) k = transposed(k);
  CalibratedCamera camera = {std::move(name), intrinsics_of(k, matrix.place)};
  camera.intrinsics.size = size;
  if (!distortion) return camera;
  const std::vector<double> terms = distortion->numbers();
  if (terms.size() > camera.intrinsics.distortion.size())
    distortion->place.expected("at most 14 distortion terms", text(terms.size()));
  std::ranges::copy(terms, camera.intrinsics.distortion.begin());
  return camera;
}

// A matrix, or an axis as long as the angle in radians.
Matrix3 rotation_in(const Node& node) {
  if (node.numbers().size() != 3) return rotation_of(array_of<9>(node), node.place);
  const Vector3 axis = array_of<3>(node);
  const double angle = length(axis);
  return rotation_of(angle == 0 ? kIdentity : turned_about((1 / angle) * axis, angle), node.place);
}

std::optional<Pose> pose_in(const Node& root) {
  const Node* rotation = root.find({"r", "rotation", "rotationmatrix", "rvec"});
  const Node* translation = root.find({"t", "translation", "translationvector", "tvec"});
  if (!rotation && !translation) return std::nullopt;
  if (!rotation || !translation) (rotation ? rotation : translation)->place.expected("both R and T", "only one");
  return pose_of(rotation_in(*rotation), array_of<3>(*translation));
}

// The camera of rectified pictures. `rectification` turns the raw camera's frame into its own.
CalibratedCamera rectified_camera(std::string name, const Node& projection, const Matrix3& rectification, Size size) {
  const auto p = array_of<12>(projection);
  CalibratedCamera camera = {
      std::move(name), intrinsics_of(Matrix3{p[0], p[1], p[2], p[4], p[5], p[6], p[8], p[9], p[10]}, projection.place)};
  camera.intrinsics.size = size;
  camera.pose = pose_of(rectification, {p[3] / p[0], p[7] / p[5], 0});
  return camera;
}

Cameras read_opencv_stereo(const Node& root) {
  const Size size = size_in(root);
  Cameras cameras;
  const Node* left = root.find({"m1", "k1", "cm1", "cameramatrix1", "cameramatrixl", "cameramatrixleft"});
  const Node* right = root.find({"m2", "k2", "cm2", "cameramatrix2", "cameramatrixr", "cameramatrixright"});
  // Files of one camera use k1, k2, p1 and p2 for single distortion terms.
  const auto is_matrix = [](const Node* node) { return node && node->children.size() > 1; };
  const bool raw = is_matrix(left) && is_matrix(right);
  if (raw) {
    cameras = {camera_of("left", *left, root.find({"d1", "distcoeffs1", "distcoeffsl", "distcoeffsleft"}), size),
               camera_of("right", *right, root.find({"d2", "distcoeffs2", "distcoeffsr", "distcoeffsright"}), size)};
    cameras[1].pose = pose_in(root);
    if (cameras[1].pose) cameras[0].pose = Pose{};
  }
  if (is_matrix(root.find({"p1"})) && is_matrix(root.find({"p2"}))) {
    const Node* turn = raw ? root.find({"r1"}) : nullptr;
    const Matrix3 rectification = turn ? rotation_in(*turn) : kIdentity;
    cameras.push_back(rectified_camera(raw ? "left-rectified" : "left", *root.find({"p1"}), rectification, size));
    cameras.push_back(rectified_camera(raw ? "right-rectified" : "right", *root.find({"p2"}), rectification, size));
  }
  return cameras;
}

// R and T take a point from the depth camera to the colour camera.
Cameras read_opencv_rgbd(const Node& root) {
  const Node* colour = root.find({"rgbintrinsics", "colorintrinsics"});
  const Node* depth = root.find({"depthintrinsics", "irintrinsics"});
  if (!colour || !depth) return {};
  Cameras cameras = {
      camera_of("color", *colour, root.find({"rgbdistortion", "colordistortion"}),
                size_in(root, {"rgbsize", "colorsize"})),
      camera_of("depth", *depth, root.find({"depthdistortion", "irdistortion"}), size_in(root, {"depthsize"}))};
  if (const auto colour_pose = pose_in(root)) {
    cameras[0].pose = Pose{};
    cameras[1].pose = {transposed(colour_pose->rotation), -1 * (colour_pose->rotation * colour_pose->centre)};
  }
  return cameras;
}

// The world is the rectified frame of the pair's left camera.
Cameras with_ros_rectification(CalibratedCamera raw, const Node& root) {
  const Node* projection = root.find({"projectionmatrix", "p"});
  if (!projection || array_of<12>(*projection)[0] == 0) return {raw};
  const CalibratedCamera rectified =
      rectified_camera(raw.name + "-rectified", *projection, kIdentity, raw.intrinsics.size);
  const Node* turn = root.find({"rectificationmatrix", "r"});
  raw.pose = {turn ? transposed(rotation_in(*turn)) : kIdentity, rectified.pose->centre};
  return {raw, rectified};
}

// OpenCV's, ROS's or Open3D's.
Cameras read_one_camera(const Node& root) {
  const Node* matrix = root.find({"cameramatrix", "intrinsicmatrix", "k", "m", "mtx"});
  if (!matrix) return {};
  const Node* model = root.find({"distortionmodel"});
  const Node* fisheye = root.find({"fisheyemodel"});
  if (model && !model->word().empty() && model->word() != "plumb_bob" && model->word() != "rational_polynomial") {
    model->place.expected("the distortion model plumb_bob or rational_polynomial", excerpt(model->word()));
  }
  if (fisheye && fisheye->word() != "0") fisheye->place.expected("a pinhole camera", "a fisheye one");
  const Node* name = root.find({"cameraname"});
  CalibratedCamera camera = camera_of(
      name && !name->word().empty() ? std::string(name->word()) : "camera", *matrix,
      root.find({"distortioncoefficients", "distcoeffs", "distcoeff", "distortion", "d", "dist"}), size_in(root));
  if (model || root.find({"projectionmatrix"})) return with_ros_rectification(camera, root);
  camera.pose = pose_in(root);
  return {camera};
}

// Open3D's PinholeCameraParameters.
Cameras read_open3d_parameters(const Node& root) {
  const Node* intrinsic = root.find({"intrinsic"});
  const Node* extrinsic = root.find({"extrinsic"});
  Cameras cameras = intrinsic && extrinsic ? read_one_camera(*intrinsic) : Cameras();
  if (cameras.empty()) return {};
  const auto m = array_of<16>(*extrinsic);
  cameras[0].pose = pose_of(rotation_of({m[0], m[4], m[8], m[1], m[5], m[9], m[2], m[6], m[10]}, extrinsic->place),
                            {m[12], m[13], m[14]});
  return cameras;
}

Cameras read_middlebury(const Node& root) {
  constexpr double kMetresPerMillimetre = 0.001;
  const Node* left = root.find({"cam0"});
  if (!left || left->find({"cameramatrix", "intrinsicmatrix", "k"})) return {};
  const Node* right = root.find({"cam1"});
  const Node* baseline = root.find({"baseline"});
  if (!right || !baseline) left->place.expected("cam1 and baseline beside cam0", right ? "no baseline" : "no cam1");
  Cameras cameras = {camera_of("cam0", *left, nullptr, size_in(root)),
                     camera_of("cam1", *right, nullptr, size_in(root))};
  cameras[0].pose = Pose{};
  cameras[1].pose = {kIdentity, {kMetresPerMillimetre * array_of<1>(*baseline)[0], 0, 0}};
  return cameras;
}

// A rig: a group of values for each camera, named or in a list.
Cameras read_groups(const Node& root) {
  Cameras cameras;
  const Node* list = root.find({"cameras", "parameters"});
  for (const Node& group : (list ? *list : root).children) {
    Cameras found = read_open3d_parameters(group);
    if (found.empty()) found = read_one_camera(group);
    if (found.empty()) continue;
    if (!group.find({"cameraname"}))
      found[0].name = group.key.empty() || group.key == "_" ? text(cameras.size()) : std::string(group.key);
    cameras.push_back(found[0]);
  }
  return cameras;
}

}  // namespace

Cameras read_named_values(const Node& root) {
  for (const auto read :
       {read_middlebury, read_opencv_stereo, read_opencv_rgbd, read_open3d_parameters, read_one_camera, read_groups}) {
    if (Cameras cameras = read(root); !cameras.empty()) return cameras;
  }
  return {};
}

}  // namespace mvd::calibration
