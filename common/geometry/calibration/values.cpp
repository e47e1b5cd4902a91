// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/calibration/values.h"

#include "common/base/limits.h"

namespace mvd::calibration {
namespace {

std::optional<LensModel> model_named(const Node& node) {
  // The RealSense SDK prints its models as distortion.brown_conrady.
  const std::string_view word = node.word().substr(node.word().rfind('.') + 1);
  if (is_spelled(word, {"equidistant", "equi", "fisheye", "opencvfisheye", "kannalabrandt", "kannalabrandt4",
                        "kannalabrandt8", "kb4"}))
    return LensModel::Fisheye;
  if (is_spelled(word, {"plumbbob", "rationalpolynomial", "radtan", "radialtangential", "none", "opencv", "fullopencv",
                        "brownconrady", "modifiedbrownconrady", "inversebrownconrady", "pinhole", "simplepinhole",
                        "radial", "simpleradial", "perspective", "rectified"}))
    return LensModel::Perspective;
  return std::nullopt;
}

}  // namespace

double number_or(const Node& parent, Keys keys, double absent) {
  const Node* node = parent.find(keys);
  return node ? number_of(*node) : absent;
}

Size size_of(double width, double height, const Place& place) {
  for (const double side : {width, height}) {
    if (!(side >= 1 && side <= kMaxSide)) place.expected(text("a picture side from 1 to ", kMaxSide), text(side));
  }
  return {static_cast<int>(width), static_cast<int>(height)};
}

Size size_of(const Node& sides) {
  if (const auto parts = split(sides.word(), "x"); parts.size() == 2)
    return size_of(sides.place.number(parts[0], "a width"), sides.place.number(parts[1], "a height"), sides.place);
  const auto both = sides.find({"width"}) ? std::array{number_of(sides.at({"width"})), number_of(sides.at({"height"}))}
                                          : array_of<2>(sides);
  return size_of(both[0], both[1], sides.place);
}

Size size_in(const Node& group) {
  const Node* both = group.find({"imagesize", "resolution", "size", "imgsize", "framesize", "cameraresolution"});
  if (both && (both->is_list() || both->word().find('x') != both->value.npos)) return size_of(*both);
  const Node* width = group.find({"imagewidth", "width", "imgwidth", "framewidth", "resolutionwidth", "w", "cols"});
  const Node* height =
      group.find({"imageheight", "height", "imgheight", "frameheight", "resolutionheight", "h", "rows"});
  if (!width || !height) return {};
  return size_of(number_of(*width), number_of(*height), width->place);
}

Intrinsics intrinsics_of(std::span<const double> m, const Place& place) {
  if (m[0] == 0 || m[4] == 0) place.expected("an intrinsic matrix", "a singular one, with a focal length of 0");
  if (m[3] != 0 || m[6] != 0 || m[7] != 0 || m[8] != 1) {
    place.expected("an intrinsic matrix of the form fx s cx, 0 fy cy, 0 0 1", "another matrix");
  }
  return {.fx = m[0], .fy = m[4], .cx = m[2], .cy = m[5], .skew = m[1]};
}

Intrinsics intrinsics_of(const Node& matrix) {
  constexpr size_t kFourByFour = 16;
  const std::vector<double> m = matrix.numbers();
  const Matrix3 k =
      m.size() == kFourByFour ? Matrix3{m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]} : array_of<9>(matrix);
  // Open3D and MATLAB write it column by column.
  return intrinsics_of(k[2] == 0 && k[5] == 0 ? transposed(k) : k, matrix.place);
}

Intrinsics pinhole_of(const std::array<double, 4>& figures, const Place& place) {
  const auto [fx, fy, cx, cy] = figures;
  return intrinsics_of(Matrix3{fx, 0, cx, 0, fy, cy, 0, 0, 1}, place);
}

std::optional<LensModel> model_in(const Node& group) {
  std::optional<LensModel> model;
  const auto note = [&model](LensModel named) { model = model == LensModel::Fisheye ? model : named; };
  for (const Node& node : group.children) {
    if (node.word().empty()) continue;
    if (is_spelled(node.key, {"fisheyemodel", "fisheye", "isfisheye", "usefisheye"})) {
      note(is_spelled(node.word(), {"0", "false", "no"}) ? LensModel::Perspective : LensModel::Fisheye);
    } else if (is_spelled(node.key, {"distortionmodel", "distortiontype", "cameramodel", "modeltype", "model", "type",
                                     "lensmodel"})) {
      const auto named = model_named(node);
      if (named) note(*named);
      // The other keys may as well name the make of the camera.
      if (!named && (is_spelled(node.key, {"distortionmodel", "distortiontype"}) ||
                     is_spelled(node.word(), {"omni", "mei", "ds", "eucm", "ucm", "fov", "ftheta", "scaramuzza",
                                              "equirectangular", "thinprismfisheye", "radialdivision"})))
        node.place.expected("a lens model of OpenCV's (plumb_bob, rational_polynomial or equidistant)",
                            excerpt(node.word()));
    }
  }
  return model;
}

void set_distortion(CalibratedCamera& camera, const Node* terms, std::optional<LensModel> model) {
  constexpr size_t kFisheyeTerms = 4;
  Intrinsics& lens = camera.intrinsics;
  lens.model = model.value_or(LensModel::Perspective);
  if (!terms || is_spelled(terms->word(), {"null", "none"})) return;
  std::vector<double> all = terms->numbers();
  const size_t most = model == LensModel::Fisheye ? kFisheyeTerms : lens.distortion.size();
  while (all.size() > most && all.back() == 0) all.pop_back();
  if (all.size() > most) terms->place.expected(text("at most ", most, " distortion terms"), text(all.size()));
  std::ranges::copy(all, lens.distortion.begin());
  if (model || all.size() != kFisheyeTerms || lens.distortion == Intrinsics{}.distortion) return;
  camera.assumption =
      text(terms->place.file,
           ": four distortion terms may be those of a fisheye lens, and are read as k1, k2, p1 and p2 of an "
           "ordinary one. Add \"distortion_model: fisheye\" or \"distortion_model: plumb_bob\" to the file.");
}

Camera projecting_camera(std::span<const double> p, const Place& place) {
  Matrix3 k = {p[0], p[1], p[2], p[4], p[5], p[6], p[8], p[9], p[10]};
  Matrix3 rotation = kIdentity;
  Vector3 column = {p[3], p[7], p[11]};
  if (k[3] != 0 || k[6] != 0 || k[7] != 0) {
    // Gram and Schmidt's method, from the last row up, parts the lens from the rotation.
    const double scale = 1 / length({k[6], k[7], k[8]});
    const auto row = [&](size_t y) { return scale * Vector3{k[3 * y], k[3 * y + 1], k[3 * y + 2]}; };
    const auto unit = [](const Vector3& v) { return (1 / length(v)) * v; };
    const Vector3 z = row(2);
    const Vector3 y = unit(row(1) - dot(row(1), z) * z);
    const Vector3 x = unit(row(0) - dot(row(0), z) * z - dot(row(0), y) * y);
    rotation = rotation_of({x[0], x[1], x[2], y[0], y[1], y[2], z[0], z[1], z[2]}, place);
    k = {dot(row(0), x), dot(row(0), y), dot(row(0), z), 0, dot(row(1), y), dot(row(1), z), 0, 0, 1};
    column = scale * column;
  }
  const Intrinsics lens = intrinsics_of(k, place);
  const double down = (column[1] - lens.cy * column[2]) / lens.fy;
  return {lens, pose_of(rotation, {(column[0] - lens.skew * down - lens.cx * column[2]) / lens.fx, down, column[2]})};
}

Matrix3 rotation_of(const Matrix3& matrix, const Place& place) {
  // Files round to as few as three decimals.
  constexpr double kTolerance = 0.02;
  const Matrix3 square = matrix * transposed(matrix);
  for (size_t i = 0; i < square.size(); ++i) {
    if (!(std::abs(square[i] - kIdentity[i]) < kTolerance))
      place.expected("a rotation matrix", "one that is singular or not orthonormal");
  }
  return matrix;
}

Matrix3 rotation_about(const Vector3& axis, const Place& place) {
  const double angle = length(axis);
  return rotation_of(angle == 0 ? kIdentity : turned_about((1 / angle) * axis, angle), place);
}

Matrix3 rotation_of(const Node& node) {
  return node.numbers().size() == 3 ? rotation_about(array_of<3>(node), node.place)
                                    : rotation_of(array_of<9>(node), node.place);
}

Pose pose_of(const Matrix3& rotation, const Vector3& translation) {
  return {rotation, Vector3{} - transposed(rotation) * translation};
}

Pose pose_of(const Node& matrix) {
  const std::vector<double> m = matrix.numbers();
  if (m.size() != 12 && m.size() != 16)
    matrix.place.expected(text("12 or 16 numbers in ", excerpt(matrix.key)), text(m.size()));
  return pose_of(rotation_of({m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]}, matrix.place),
                 {m[3], m[7], m[11]});
}

std::optional<Pose> pose_in(const Node& group) {
  const Node* rotation = group.find({"r", "rotation", "rotationmatrix", "rvec"});
  const Node* translation = group.find({"t", "translation", "translationvector", "tvec"});
  if (!rotation && !translation) return std::nullopt;
  if (!rotation || !translation) (rotation ? rotation : translation)->place.expected("both R and T", "only one");
  return pose_of(rotation_of(*rotation), array_of<3>(*translation));
}

CameraRole role_named(std::string_view name) {
  // The last word counts: aligned_depth_to_color is seen from the colour camera.
  CameraRole role = CameraRole::Unknown;
  for (const std::string_view word : split(name, " _-./0123456789")) {
    if (is_spelled(word, {"color", "colour", "rgb"})) role = CameraRole::Colour;
    if (is_spelled(word, {"depth", "tof"})) role = CameraRole::Depth;
    if (is_spelled(word, {"ir", "infra", "infrared"})) role = CameraRole::Infrared;
  }
  return role;
}

}  // namespace mvd::calibration
