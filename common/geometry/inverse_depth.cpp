// SPDX-License-Identifier: LGPL-2.1-or-later
// Between stored depth values and 1/z.
#include "common/geometry/inverse_depth.h"

#include <bit>

namespace mvd {
namespace {

// The world's z of a point is centre_z + rise * (its distance in the camera).
class WorldZ {
 public:
  explicit WorldZ(const PlacedCamera& camera)
      : centre_z(to_float(camera.pose.centre[2])), rays_(camera, {{.fx = 1, .fy = 1}, camera.pose}) {
    for (size_t i = 0; i < axis_.size(); ++i) axis_[i] = to_float(camera.pose.rotation[3 * i + 2]);
  }

  float rise(int x, int y) const {
    const ImagePoint ray = rays_({static_cast<float>(x), static_cast<float>(y), 0});
    return axis_[0] * ray.x + axis_[1] * ray.y + axis_[2];
  }

  const float centre_z;

 private:
  Projection rays_;
  std::array<float, 3> axis_{};
};

}  // namespace

InverseDepthRows::InverseDepthRows(const DepthMap& depth, const DepthFormat& format, double focal_baseline,
                                   double disparity_offset)
    : samples_(depth.samples) {
  // A quotient of two floats is the same whether or not it passes through a double, so vectors can divide in place of
  // the table, and codecs that warp still get the same bits. The bound keeps the quotient from being infinitely far.
  constexpr double kLargestScale = 1 << 24;
  if (format.kind == DepthKind::Metric && format.scale > 2.0 * UINT16_MAX * kInfinitelyFar &&
      format.scale <= kLargestScale && static_cast<float>(format.scale) == format.scale) {
    scale_ = static_cast<float>(format.scale);
    return;
  }
  const double offset = format.kind == DepthKind::Disparity ? disparity_offset : 0;
  uint16_t largest = 0;
  for (int y = 0; y < samples_.height(); ++y) {
    for (int x = 0; x < samples_.width(); ++x) largest = std::max(largest, samples_.at(x, y));
  }
  table_.resize(largest + 1);
  for (int value = 0; value <= largest; ++value) {
    const float inverse = to_float(format.inverse_distance(value, depth.bits, focal_baseline) + offset);
    table_[value] = value == format.hole() ? 0 : inverse > kInfinitelyFar ? inverse : kInfinitelyFar;
  }
}

void InverseDepthRows::read(int y, float* out) const {
  const uint16_t* const row = samples_.row(y);
  const int width = samples_.width();
  if (!table_.empty()) {
    std::transform(row, row + width, out, [table = table_.data()](uint16_t value) { return table[value]; });
    return;
  }
  // A hole is 0 over 1, without a branch.
  std::transform(row, row + width, out, [scale = std::bit_cast<int32_t>(scale_)](int32_t value) {
    const int32_t hole = -static_cast<int32_t>(value == 0);
    return std::bit_cast<float>(scale & ~hole) / static_cast<float>(value - hole);
  });
}

Plane<float> inverse_depth(const DepthMap& depth, const DepthFormat& format, const PlacedCamera& camera,
                           double focal_baseline, double disparity_offset) {
  const auto out = Plane<float>::uninitialised(depth.size());
  const InverseDepthRows rows(depth, format, focal_baseline, disparity_offset);
  for (int y = 0; y < out.height(); ++y) rows.read(y, out.row(y));
  if (!format.world_z) return out;
  const WorldZ world(camera);
  for (int y = 0; y < out.height(); ++y) {
    for (int x = 0; x < out.width(); ++x) {
      const float inverse = world.rise(x, y) * out.at(x, y) / (1 - world.centre_z * out.at(x, y));
      out.at(x, y) = inverse > 0 ? to_float(inverse) : 0;
    }
  }
  return out;
}

Plane<float> inverse_depth(const Frame& frame, const Rig& rig, int view) {
  const View& source = frame.views[view];
  return inverse_depth(source.depth, source.geometry.depth_format, rig.depth_cameras()[view], rig.focal_baseline(view),
                       rig.disparity_offset(view));
}

DepthMap stored_depth(const PlaneView<const float>& depth, int bits, const DepthFormat& format,
                      const PlacedCamera& camera, double focal_baseline, double disparity_offset) {
  const double offset = format.kind == DepthKind::Disparity ? disparity_offset : 0;
  const auto out = Plane<uint16_t>::uninitialised(depth.size());
  const WorldZ world(camera);
  const uint16_t nothing = format.hole(bits).value_or(0);
  for (int y = 0; y < out.height(); ++y) {
    for (int x = 0; x < out.width(); ++x) {
      double distance = depth.at(x, y) > 0 ? 1.0 / std::max<double>(depth.at(x, y) - offset, kInfinitelyFar) : 0;
      if (format.world_z && distance > 0) distance = world.centre_z + world.rise(x, y) * distance;
      out.at(x, y) =
          distance > 0 && std::isfinite(distance) ? format.value_of(distance, bits, focal_baseline) : nothing;
    }
  }
  return {out, bits};
}

}  // namespace mvd
