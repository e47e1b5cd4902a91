// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/stereo/rectification.h"

#include "common/geometry/warp.h"

namespace mvd::stereo {
namespace {

Vector3 axis_of(const Pose& pose, size_t axis) {
  return {pose.rotation[3 * axis], pose.rotation[3 * axis + 1], pose.rotation[3 * axis + 2]};
}

Vector3 unit(const Vector3& v) {
  return (1 / length(v)) * v;
}

Vector3 without_part_along(const Vector3& v, const Vector3& axis) {
  return v - dot(v, axis) * axis;
}

// The rotation nearest to both cameras' whose x axis runs through them. It keeps their handedness.
Matrix3 common_rotation(const Pose& a, const Pose& b) {
  const auto mean_axis = [&](size_t axis) { return unit(axis_of(a, axis) + axis_of(b, axis)); };
  const Vector3 baseline = unit(b.centre - a.centre);
  const double along = dot(baseline, mean_axis(0));
  // Past 45 degrees, the pictures would be turned on their sides.
  require(std::abs(along) > std::numbers::sqrt2 / 2, Fault::Input,
          "The calibration does not put the two cameras side by side, so their rows cannot be matched.");
  const Vector3 x = std::copysign(1.0, along) * baseline;
  const Vector3 z = unit(without_part_along(mean_axis(2), x));
  const Vector3 y = unit(without_part_along(without_part_along(mean_axis(1), x), z));
  return {x[0], x[1], x[2], y[0], y[1], y[2], z[0], z[1], z[2]};
}

// Along one axis of the rectified picture, at a focal length of 1: what both cameras see, and the mean of their
// middles.
struct Span {
  // About 84 degrees from the axis. It stands for the rim of a fisheye's picture, which may have no place on the plane.
  static constexpr double kWidest = 10;

  double low = -kWidest;
  double high = kWidest;
  double middle = 0;

  // The principal point that puts the middle as near the picture's as it can be.
  double principal_point(double focal, int samples) const {
    const double half = (samples - 1) / 2.0;
    return half - focal * std::max(std::min(middle, high - half / focal), low + half / focal);
  }
};

void narrow_to(const PlacedCamera& camera, const PlacedCamera& ideal, Span& across, Span& down) {
  constexpr int kSteps = 16;
  const Projection projection(camera, ideal);
  const Size size = camera.intrinsics.size;
  // fmin() and fmax() pass over NaN.
  const auto place = [&](double x, double y) -> std::array<double, 2> {
    const ImagePoint point = projection({to_float(x * (size.width - 1)), to_float(y * (size.height - 1)), 1});
    if (!(point.inverse_distance > 0)) return {NAN, NAN};
    return {point.x, point.y};
  };
  for (int step = 0; step <= kSteps; ++step) {
    const double share = 1.0 * step / kSteps;
    across.low = std::fmax(across.low, place(0, share)[0]);
    across.high = std::fmin(across.high, place(1, share)[0]);
    down.low = std::fmax(down.low, place(share, 0)[1]);
    down.high = std::fmin(down.high, place(share, 1)[1]);
  }
  across.middle += place(0.5, 0.5)[0] / 2;
  down.middle += place(0.5, 0.5)[1] / 2;
}

}  // namespace

bool are_rectified(const PlacedCamera& a, const PlacedCamera& b) {
  constexpr float kPixelTolerance = 0.02F;
  const std::optional<RowShift> shift = row_shift(a, b);
  return shift && std::abs(shift->offset) < kPixelTolerance;
}

std::array<PlacedCamera, 2> rectified(const PlacedCamera& a, const PlacedCamera& b) {
  const Matrix3 rotation = common_rotation(a.pose, b.pose);
  const Size size = a.intrinsics.size;
  // A negative focal length says that a picture's axis runs against its camera's.
  Intrinsics lens = {
      .fx = std::copysign(1.0, a.intrinsics.fx), .fy = std::copysign(1.0, a.intrinsics.fy), .size = size};
  Span across;
  Span down;
  for (const PlacedCamera* camera : {&a, &b}) narrow_to(*camera, {lens, {rotation, camera->pose.centre}}, across, down);
  require(across.low < across.high && down.low < down.high && std::isfinite(across.middle + down.middle), Fault::Input,
          "By the calibration, the two cameras see nothing in common.");
  const double own = (std::abs(a.intrinsics.fx) + std::abs(b.intrinsics.scaled(size).fx)) / 2;
  const double focal =
      std::max({own, (size.width - 1) / (across.high - across.low), (size.height - 1) / (down.high - down.low)});
  lens.fx *= focal;
  lens.fy *= focal;
  lens.cx = across.principal_point(focal, size.width);
  lens.cy = down.principal_point(focal, size.height);
  return {{{lens, {rotation, a.pose.centre}}, {lens, {rotation, b.pose.centre}}}};
}

Texture turned_to(const Texture& texture, const PlacedCamera& from, const PlacedCamera& to, const Workers& workers) {
  return fetch_texture(texture, from, Plane<float>(to.intrinsics.size), to, workers);
}

}  // namespace mvd::stereo
