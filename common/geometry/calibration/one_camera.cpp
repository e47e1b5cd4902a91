// SPDX-License-Identifier: LGPL-2.1-or-later
// Files that give one camera by a matrix or by named focal lengths, and rigs that are groups of such.
#include "common/geometry/calibration/formats.h"

namespace mvd::calibration {
namespace {

const Node* focal_length_in(const Node& group) {
  return group.find({"fx", "flx", "focallengthx", "focalx", "fu", "focallength", "focal", "f"});
}

std::optional<Intrinsics> named_lens_in(const Node& group) {
  const Node* focal = focal_length_in(group);
  const Node* centre = group.find({"principalpoint", "principlepoint"});
  const Node* cx = group.find({"cx", "ppx", "principalpointx", "u0", "cu", "px", "centerx"});
  if (!focal || (!centre && !cx)) return std::nullopt;
  const auto [fx, fy] = focal->is_list() ? array_of<2>(*focal) : std::array{number_of(*focal), number_of(*focal)};
  const auto [x, y] =
      cx ? std::array{number_of(*cx),
                      number_of(group.at({"cy", "ppy", "principalpointy", "v0", "cv", "py", "centery"}))}
         : array_of<2>(*centre);
  // Nerfstudio and Instant-NGP, which write fl_x, count from the corner as COLMAP does.
  const double corner = is_spelled(focal->key, {"flx"}) ? kHalfPixel : 0;
  Intrinsics lens = pinhole_of(
      {fx, number_or(group, {"fy", "fly", "focallengthy", "focaly", "fv"}, fy), x - corner, y - corner}, focal->place);
  lens.skew = number_or(group, {"skew"}, 0);
  return lens;
}

std::optional<Intrinsics> lens_in(const Node& group) {
  const Node* matrix = group.find({"cameramatrix", "intrinsicmatrix", "k", "m", "mtx", "camk", "intrinsics",
                                   "intrinsic", "cameraintrinsics", "projectionparameters"});
  if (!matrix) return named_lens_in(group);
  if (matrix->is_group()) return named_lens_in(*matrix);
  return matrix->numbers().size() == 4 ? pinhole_of(array_of<4>(*matrix), matrix->place) : intrinsics_of(*matrix);
}

void set_named_distortion(Intrinsics& lens, const Node& group) {
  const Keys perspective = {"k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"};
  const Keys fisheye = {"k1", "k2", "k3", "k4"};
  size_t index = 0;
  for (const std::string_view key : lens.model == LensModel::Fisheye ? fisheye : perspective) {
    const Node* term = group.find({key});
    lens.distortion[index++] = term && !term->is_list() ? number_of(*term) : 0;
  }
}

void read_distortion(CalibratedCamera& camera, const Node& root, const Node& beside_lens) {
  const Keys keys = {
      "distortioncoefficients", "distcoeffs", "distcoeff", "distortion", "d", "dist", "distortioncoeffs", "coeffs",
      "distortionparameters",   "distcoefs"};
  const Node* terms = root.find(keys) ? root.find(keys) : beside_lens.find(keys);
  const std::optional<LensModel> model = model_in(root) ? model_in(root) : model_in(beside_lens);
  const bool listed = terms && !terms->is_group();
  set_distortion(camera, listed ? terms : nullptr, model);
  if (!listed) set_named_distortion(camera.intrinsics, terms ? *terms : beside_lens);
}

// ROS gives the figures of the whole sensor, and the part of it that the pictures show. Binning only scales them.
void crop_to_region(Intrinsics& lens, const Node& root) {
  const Node* region = root.find({"roi"});
  if (!region || number_or(*region, {"width"}, 0) == 0 || number_or(*region, {"height"}, 0) == 0) return;
  lens.size = size_in(*region);
  lens.cx -= number_or(*region, {"xoffset"}, 0);
  lens.cy -= number_or(*region, {"yoffset"}, 0);
}

// The world is the rectified frame of the pair's left camera.
Cameras with_ros_rectification(CalibratedCamera raw, const Node& root, const Node* projection) {
  if (!projection || array_of<12>(*projection)[0] == 0) return {raw};
  const Camera ideal = projecting_camera(array_of<12>(*projection), projection->place);
  CalibratedCamera rectified = {raw.name + "-rectified", *ideal.intrinsics, ideal.pose};
  rectified.intrinsics.size = raw.intrinsics.size;
  rectified.role = raw.role;
  const Node* turn = root.find({"rectificationmatrix", "rectification", "r"});
  // Drivers of single cameras may leave it all zeros.
  const bool turned = turn && turn->numbers() != std::vector<double>(kIdentity.size());
  raw.pose = {turned ? transposed(rotation_of(*turn)) : kIdentity, ideal.pose->centre};
  return {raw, rectified};
}

}  // namespace

Cameras read_one_camera(const Node& root) {
  const std::optional<Intrinsics> lens = lens_in(root);
  if (!lens) return {};
  const std::string_view name = root.word({"cameraname"});
  CalibratedCamera camera = {std::string(name.empty() ? "camera" : name), *lens};
  const Node* inner = root.find({"intrinsics", "intrinsic", "cameraintrinsics"});
  const Node& beside_lens = inner && inner->is_group() ? *inner : root;
  camera.intrinsics.size = size_in(root).empty() ? size_in(beside_lens) : size_in(root);
  read_distortion(camera, root, beside_lens);
  const Node* header = root.find({"header"});
  camera.role = role_named((header ? *header : root).word({"frameid", "rostopic"}));

  const Node* projection = root.find({"projectionmatrix", "p", "projection"});
  if (projection && !projection->is_list()) projection = nullptr;
  Cameras cameras = {camera};
  if (root.find({"projectionmatrix", "rectification"}) || (projection && !root.find({"t", "translation", "tvec"}))) {
    cameras = with_ros_rectification(camera, root, projection);
  } else if (const Node* to_world = root.find({"tbs", "camera2worldpose"})) {
    cameras[0].pose = inverse(pose_of(*to_world));
  } else if (!root.find({"distortionmodel"}) || root.find({"t", "translation", "tvec"})) {
    cameras[0].pose = pose_in(root);
  }
  for (CalibratedCamera& each : cameras) crop_to_region(each.intrinsics, root);
  return cameras;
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

// The ost.txt of ROS's calibrator: a section for the picture's size, and then one for the camera.
Cameras read_ros_ini(const Node& root) {
  const Node* image = root.find({"image"});
  if (!image || !image->find({"width"})) return {};
  Cameras cameras;
  for (const Node& section : root.children) {
    if (!section.find({"rectification"})) continue;
    for (CalibratedCamera& camera : read_one_camera(section)) {
      camera.name.replace(0, camera.name.find('-'), section.key);
      camera.intrinsics.size = size_in(*image);
      cameras.push_back(std::move(camera));
    }
  }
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
    if (found[0].role == CameraRole::Unknown) found[0].role = role_named(group.word({"name"}));
    cameras.push_back(found[0]);
  }
  const Size shared = cameras.empty() ? Size() : size_in(root);
  for (CalibratedCamera& camera : cameras) {
    if (camera.intrinsics.size.empty()) camera.intrinsics.size = shared;
  }
  return cameras;
}

}  // namespace mvd::calibration
