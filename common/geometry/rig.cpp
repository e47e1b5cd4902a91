// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/rig.h"

#include "common/geometry/matrix.h"

namespace mvd {
namespace {

// The rotation that is `share` of the way from `a` to `b`, at a steady rate.
Matrix3 rotation_between(const Matrix3& a, const Matrix3& b, double share) {
  const Matrix3 step = b * transposed(a);
  const Vector3 skew = {step[7] - step[5], step[2] - step[6], step[3] - step[1]};
  constexpr double kNoTurn = 1e-12;
  if (share == 1) return b;
  if (share == 0 || length(skew) < kNoTurn) return a;
  const double angle = share * std::atan2(length(skew), step[0] + step[4] + step[8] - 1);
  return turned_about((1 / length(skew)) * skew, angle) * a;
}

PlacedCamera camera_between(const PlacedCamera& a, const PlacedCamera& b, double share, Size size) {
  PlacedCamera camera = {a.intrinsics.scaled(size), a.pose};
  const Intrinsics other = b.intrinsics.scaled(size);
  for (const auto field : {&Intrinsics::fx, &Intrinsics::fy, &Intrinsics::cx, &Intrinsics::cy, &Intrinsics::skew}) {
    camera.intrinsics.*field = std::lerp(camera.intrinsics.*field, other.*field, share);
  }
  // The terms of different models cannot be blended: the nearer camera gives its own.
  const double terms_share = other.model == camera.intrinsics.model ? std::clamp(share, 0., 1.) : share > 0.5 ? 1 : 0;
  if (terms_share == 1) camera.intrinsics.model = other.model;
  for (size_t i = 0; i < other.distortion.size(); ++i) {
    double& coefficient = camera.intrinsics.distortion[i];
    coefficient = std::lerp(coefficient, other.distortion[i], terms_share);
  }
  camera.pose = {rotation_between(a.pose.rotation, b.pose.rotation, share),
                 a.pose.centre + share * (b.pose.centre - a.pose.centre)};
  return camera;
}

}  // namespace

Intrinsics default_intrinsics(Size size) {
  constexpr double kFocalPerWidth = 525.0 / 640;
  const double focal = kFocalPerWidth * size.width;
  return {.fx = focal, .fy = focal, .cx = (size.width - 1) / 2.0, .cy = (size.height - 1) / 2.0, .size = size};
}

Camera effective_camera(const ViewLayout& shape, const ViewGeometry& geometry, Role role, bool assumes_lens) {
  const bool is_depth = role == Role::Depth;
  Camera camera = is_depth ? geometry.depth_camera : geometry.texture_camera;
  const Camera& other = is_depth ? geometry.texture_camera : geometry.depth_camera;
  if (!camera.intrinsics) camera.intrinsics = other.intrinsics;
  if (!camera.pose) camera.pose = other.pose;
  const Size texture_size = shape.texture.empty() ? shape.depth : shape.texture;
  if (texture_size.empty()) return camera;
  if (!camera.intrinsics && assumes_lens) camera.intrinsics = default_intrinsics(texture_size);
  if (camera.intrinsics) {
    camera.intrinsics = camera.intrinsics->scaled(is_depth && !shape.depth.empty() ? shape.depth : texture_size);
  }
  return camera;
}

void move_view(ViewGeometry& geometry, const Pose& pose) {
  const Pose before = geometry.texture_camera.pose.value_or(Pose{});
  std::optional<Pose>& depth = geometry.depth_camera.pose;
  if (depth && pose != before) depth = composed(pose, composed(inverse(before), *depth));
  geometry.texture_camera.pose = pose;
}

bool same_field_of_view(const Intrinsics& a, const Intrinsics& b) {
  constexpr double kTolerance = 0.01;
  const Intrinsics other = b.scaled(a.size);
  return std::max({std::abs(a.fx - other.fx), std::abs(a.fy - other.fy), std::abs(a.cx - other.cx),
                   std::abs(a.cy - other.cy)}) < kTolerance * a.size.width;
}

PlacedCamera camera_at(const std::vector<PlacedCamera>& cameras, const Viewpoint& viewpoint) {
  PlacedCamera camera = cameras[0];
  Vector3 move = {viewpoint.translate_x, viewpoint.translate_y, viewpoint.translate_z};
  if (cameras.size() == 1) {
    move[0] += viewpoint.position * viewpoint.baseline;
  } else {
    const double first = std::clamp(std::floor(viewpoint.position), 0., static_cast<double>(cameras.size() - 2));
    const auto index = static_cast<size_t>(first);
    camera = camera_between(cameras[index], cameras[index + 1], viewpoint.position - first, camera.intrinsics.size);
  }
  camera.pose.centre = camera.pose.centre + transposed(camera.pose.rotation) * move;
  camera.pose.rotation = turned(viewpoint.yaw, viewpoint.pitch, viewpoint.roll) * camera.pose.rotation;
  return camera;
}

Rig::Rig(const Frame& frame, double baseline) : baseline_(baseline) {
  for (const View& view : frame.views) {
    ViewLayout shape = {.texture = view.texture.size(), .depth = view.depth.size()};
    if (shape.texture.empty() && shape.depth.empty()) {
      shape.texture = texture_cameras_.empty() ? Size{1, 1} : texture_cameras_[0].intrinsics.size;
    }
    const Pose on_line = {.centre = {baseline * static_cast<double>(texture_cameras_.size()), 0, 0}};
    const auto placed = [&](Role role) {
      const Camera camera = effective_camera(shape, view.geometry, role, true);
      return PlacedCamera{*camera.intrinsics, camera.pose.value_or(on_line)};
    };
    texture_cameras_.push_back(placed(Role::Texture));
    depth_cameras_.push_back(placed(Role::Depth));
  }
}

size_t Rig::neighbour_of(int view) const {
  return view > 0 ? view - 1 : std::min<size_t>(1, depth_cameras_.size() - 1);
}

double Rig::disparity_offset(int view) const {
  const Intrinsics& own = depth_cameras_[view].intrinsics;
  const double beyond = depth_cameras_[neighbour_of(view)].intrinsics.scaled(own.size).cx - own.cx;
  // Scaling alone moves a principal point by rounding errors.
  constexpr double kNoOffset = 1e-6;
  return std::abs(beyond) < kNoOffset ? 0 : (view > 0 ? -beyond : beyond) / focal_baseline(view);
}

double Rig::focal_baseline(int view) const {
  const size_t neighbour = neighbour_of(view);
  const double apart = length(depth_cameras_[view].pose.centre - depth_cameras_[neighbour].pose.centre);
  return std::abs(depth_cameras_[view].intrinsics.fx) * (apart > 0 ? apart : baseline_);
}

const std::vector<float>& InverseDistances::of(const DepthFormat& format, int bits, double focal_baseline) {
  const int values = 1 << bits;
  if (format == format_ && focal_baseline == focal_baseline_ && std::ssize(table_) == values) return table_;
  format_ = format;
  focal_baseline_ = focal_baseline;
  table_.resize(values);
  for (int value = 0; value < values; ++value) {
    table_[value] = static_cast<float>(format.inverse_distance(value, bits, focal_baseline));
  }
  return table_;
}

}  // namespace mvd
