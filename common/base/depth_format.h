// SPDX-License-Identifier: LGPL-2.1-or-later
// What a stored depth value means.
#pragma once

#include <cstdint>
#include <optional>

#include "common/base/error.h"

namespace mvd {

/// The numbers are part of the stream format and of the C API.
enum class DepthKind { Metric = 0, Inverse = 1, Disparity = 2, KinectRaw = 3 };

inline constexpr uint16_t kKinectNoReading = 2047;
/// Many datasets mark a missing metric reading so, beside or in place of 0.
inline constexpr uint16_t kFullScaleMark = 65535;
/// The `bits` of float depth.
inline constexpr int kFloatBits = 32;

struct DepthFormat {
  DepthKind kind = DepthKind::Metric;
  /// Stored units per metre (Metric) or per pixel (Disparity).
  double scale = 1000;
  /// The distances at full scale and at zero (Inverse).
  double z_near = 0.5;
  double z_far = 10;
  /// Distances are the world's z coordinate, not the camera's.
  bool world_z = false;

  /// A kind with its default parameters.
  static DepthFormat of(DepthKind kind);
  /// What a bare depth picture means: millimetres at 16 bits, inverse depth at 8, and metres as floats.
  static DepthFormat plain(int bits);

  /// The value that stands for no reading, if this kind has one.
  std::optional<uint16_t> hole() const;
  /// The same, if it fits a sample of `bits` bits.
  std::optional<uint16_t> hole(int bits) const;
  /// 1/z for a value of `bits` bits; 0 for no reading. Only Disparity uses `focal_baseline`: fx times the distance
  /// between neighbouring views.
  double inverse_distance(int value, int bits, double focal_baseline) const;
  /// In metres; NaN for no reading, which kFullScaleMark is too in metric depth.
  double distance(int value, int bits, double focal_baseline) const;
  /// The nearest value that is a reading.
  uint16_t value_of(double distance, int bits, double focal_baseline) const;

  bool operator==(const DepthFormat&) const = default;
};

void validate(const DepthFormat& format, Fault fault);

}  // namespace mvd
