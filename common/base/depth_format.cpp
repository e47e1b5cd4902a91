// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/depth_format.h"

#include <algorithm>
#include <cmath>

#include "common/base/advice.h"

namespace mvd {
namespace {

// The Kinect's reading is linear in 1/z. These are Nicolas Burrus's widely used fit, in 1/metres.
constexpr double kKinectSlope = -0.0030711016;
constexpr double kKinectIntercept = 3.3309495161;
// Readings past the fit's horizon are still readings: they count as 100 m away.
constexpr double kKinectFarthestInverse = 0.01;

int full_scale(int bits) {
  return (1 << bits) - 1;
}

uint16_t nearest_within(double value, int lowest, int highest) {
  return static_cast<uint16_t>(std::lround(std::clamp<double>(value, lowest, highest)));
}

}  // namespace

DepthFormat DepthFormat::of(DepthKind kind) {
  DepthFormat format{kind};
  if (kind == DepthKind::Disparity) format.scale = 1;
  return format;
}

DepthFormat DepthFormat::plain(int bits) {
  return bits == kFloatBits ? DepthFormat{DepthKind::Metric, 1}
                            : of(bits == 8 ? DepthKind::Inverse : DepthKind::Metric);
}

std::optional<uint16_t> DepthFormat::hole() const {
  if (kind == DepthKind::Inverse) return std::nullopt;
  return kind == DepthKind::KinectRaw ? kKinectNoReading : 0;
}

std::optional<uint16_t> DepthFormat::hole(int bits) const {
  return hole() > full_scale(bits) ? std::nullopt : hole();
}

double DepthFormat::inverse_distance(int value, int bits, double focal_baseline) const {
  if (value == hole()) return 0;
  switch (kind) {
    case DepthKind::Metric:
      return scale / value;
    case DepthKind::Inverse:
      return 1 / z_far + (1 / z_near - 1 / z_far) * value / full_scale(bits);
    case DepthKind::Disparity:
      return value / scale / focal_baseline;
    case DepthKind::KinectRaw:
      return std::max(kKinectIntercept + kKinectSlope * value, kKinectFarthestInverse);
  }
  return 0;
}

double DepthFormat::distance(int value, int bits, double focal_baseline) const {
  // Going through 1/z would round twice.
  if (kind == DepthKind::Metric) return value != 0 && value != kFullScaleMark ? value / scale : NAN;
  const double inverse = inverse_distance(value, bits, focal_baseline);
  return inverse > 0 ? 1 / inverse : NAN;
}

uint16_t DepthFormat::value_of(double distance, int bits, double focal_baseline) const {
  const int top = full_scale(bits);
  switch (kind) {
    case DepthKind::Metric:
      return nearest_within(distance * scale, 1, top);
    case DepthKind::Inverse:
      return nearest_within(top * (1 / distance - 1 / z_far) / (1 / z_near - 1 / z_far), 0, top);
    case DepthKind::Disparity:
      return nearest_within(focal_baseline / distance * scale, 1, top);
    case DepthKind::KinectRaw:
      return nearest_within((1 / distance - kKinectIntercept) / kKinectSlope, 0, std::min(top, kKinectNoReading - 1));
  }
  return 0;
}

void validate(const DepthFormat& format, Fault fault) {
  require(format.kind >= DepthKind::Metric && format.kind <= DepthKind::KinectRaw, fault,
          "The depth format is none of metric, inverse, disparity and kinect-raw.");
  require(std::isfinite(format.scale) && format.scale > 0, {fault, Advice::GiveDepthScale}, "The depth scale is ",
          format.scale, ". It must be a positive number.");
  require(
      std::isfinite(format.z_near) && std::isfinite(format.z_far) && format.z_near > 0 && format.z_near < format.z_far,
      {fault, Advice::GiveDepthRange}, "The near plane is at ", format.z_near, " and the far plane at ", format.z_far,
      ". They must obey 0 < near < far.");
}

}  // namespace mvd
