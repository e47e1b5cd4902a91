// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/projection.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/geometry/projection.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mvd::HWY_NAMESPACE {

// One loop a step, without branches, which the compiler turns into each target's vectors.
void project_row(const Projection& shared, int row, const float* HWY_RESTRICT from, int count, float* HWY_RESTRICT xs,
                 float* HWY_RESTRICT ys, float* HWY_RESTRICT to) {
  const Projection projection = shared;
  const auto y = static_cast<float>(row);
  const auto store = [&](int x, Lens::Point p) HWY_ATTR {
    xs[x] = p.x;
    ys[x] = p.y;
  };
  for (int x = 0; x < count; ++x) store(x, projection.to_ray(static_cast<float>(x), y));
  if (const Lens& lens = projection.from_lens(); lens.fisheye()) {
    for (int x = 0; x < count; ++x) store(x, lens.from_fisheye({xs[x], ys[x]}));
  } else if (!lens.ideal()) {
    for (int x = 0; x < count; ++x) {
      const Lens::Point untilted = lens.untilt({xs[x], ys[x]});
      Lens::Point guess = untilted;
#pragma GCC unroll 8
      for (int step = 0; step < Lens::kRefinements; ++step) guess = lens.refine(guess, untilted);
      store(x, guess);
    }
  }
  for (int x = 0; x < count; ++x) {
    const ImagePoint p = projection.moved({xs[x], ys[x], from[x]});
    store(x, {p.x, p.y});
    to[x] = p.inverse_distance;
  }
  if (const Lens& lens = projection.to_lens(); lens.fisheye()) {
    for (int x = 0; x < count; ++x) store(x, lens.to_fisheye({xs[x], ys[x]}));
  } else if (!lens.ideal()) {
    for (int x = 0; x < count; ++x) store(x, lens.distort({xs[x], ys[x]}));
  }
  for (int x = 0; x < count; ++x) store(x, projection.to_pixel({xs[x], ys[x]}));
}

}  // namespace mvd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd {

HWY_EXPORT(project_row);

std::optional<RowShift> row_shift(const PlacedCamera& from, const PlacedCamera& to) {
  if (from == to) return RowShift{0, 0};
  constexpr double kPixelTolerance = 0.02;
  // Of a move across the rows, as a part of the move along them.
  constexpr double kMoveTolerance = 1e-4;
  const Intrinsics& a = from.intrinsics;
  const Intrinsics& b = to.intrinsics;
  const Matrix3 turn = to.pose.rotation * transposed(from.pose.rotation);
  const Vector3 move = to.pose.rotation * (from.pose.centre - to.pose.centre);
  double error = std::abs(a.cy - b.cy) + (std::abs(a.fx - b.fx) + std::abs(a.fy - b.fy) + std::abs(a.skew - b.skew));
  for (const size_t across : {1, 2, 5}) error += std::abs((turn[across] - turn[across % 3 * 3 + across / 3]) * b.fx);
  const bool rectified = a.size == b.size && Lens(a).ideal() && Lens(b).ideal() && error < kPixelTolerance &&
                         std::min({turn[0], turn[4], turn[8]}) > 0 &&
                         std::abs(move[1]) + std::abs(move[2]) <= kMoveTolerance * std::abs(move[0]);
  if (!rectified) return std::nullopt;
  return RowShift{to_float(b.cx - a.cx), to_float(b.fx * move[0])};
}

float parallax(const PlacedCamera& from, const PlacedCamera& to) {
  const Intrinsics& lens = to.intrinsics;
  const Vector3 move = to.pose.rotation * (from.pose.centre - to.pose.centre);
  return to_float(length({lens.fx * move[0], lens.fy * move[1], 0}) + std::abs(move[2]) * lens.size.width / 2);
}

PlacedCamera chroma_camera(const PlacedCamera& luma, const Colorimetry& colorimetry) {
  const Intrinsics& lens = luma.intrinsics;
  return {{lens.fx / 2, lens.fy / 2, (lens.cx - (colorimetry.chroma_cosited ? 0 : 0.5)) / 2, (lens.cy - 0.5) / 2,
           lens.skew / 2, lens.distortion, chroma_size(lens.size), lens.model},
          luma.pose};
}

Projection::Projection(const PlacedCamera& from, const PlacedCamera& to)
    : from_lens_(from.intrinsics), to_lens_(to.intrinsics) {
  const Intrinsics& a = from.intrinsics;
  const Intrinsics& b = to.intrinsics;
  from_ = {to_float(1 / a.fx), to_float(1 / a.fy), to_float(a.cx), to_float(a.cy), to_float(a.skew)};
  to_ = {to_float(b.fx), to_float(b.fy), to_float(b.cx), to_float(b.cy), to_float(b.skew)};
  std::ranges::transform(to.pose.rotation * transposed(from.pose.rotation), turn_.begin(), to_float);
  std::ranges::transform(to.pose.rotation * (from.pose.centre - to.pose.centre), shift_.begin(), to_float);
}

ImagePoint Projection::operator()(const ImagePoint& point) const {
  Lens::Point ray = to_ray(point.x, point.y);
  if (from_lens_.fisheye()) {
    ray = from_lens_.from_fisheye(ray);
  } else if (!from_lens_.ideal()) {
    const Lens::Point untilted = ray = from_lens_.untilt(ray);
    for (int step = 0; step < Lens::kRefinements; ++step) ray = from_lens_.refine(ray, untilted);
  }
  const ImagePoint there = moved({ray.x, ray.y, point.inverse_distance});
  ray = {there.x, there.y};
  if (!to_lens_.ideal()) ray = to_lens_.fisheye() ? to_lens_.to_fisheye(ray) : to_lens_.distort(ray);
  const Lens::Point pixel = to_pixel(ray);
  return {pixel.x, pixel.y, there.inverse_distance};
}

void Projection::row(int y, const float* inverse_distances, PointRow& out) const {
  HWY_DYNAMIC_DISPATCH(project_row)
  (*this, y, inverse_distances, static_cast<int>(out.x.size()), out.x.data(), out.y.data(),
   out.inverse_distance.data());
}

}  // namespace mvd
#endif
