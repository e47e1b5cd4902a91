// SPDX-License-Identifier: LGPL-2.1-or-later
// From one camera's pixels to another's. It is plain IEEE arithmetic, so every processor gives the same bits.
#pragma once

#include <optional>
#include <vector>

#include "common/geometry/lens.h"
#include "common/geometry/matrix.h"
#include "common/geometry/rig.h"

namespace mvd {

/// A place in a picture, and 1/z of what is seen there. Behind the camera, 1/z is negative.
struct ImagePoint {
  float x;
  float y;
  float inverse_distance;
};

/// The points of a row, by coordinate.
struct PointRow {
  explicit PointRow(int count) : x(count), y(count), inverse_distance(count) {}

  std::vector<float> x;
  std::vector<float> y;
  std::vector<float> inverse_distance;
};

/// Between rectified cameras a point keeps its row and its distance, and moves right by this many pixels.
struct RowShift {
  float offset;
  float gain;

  float operator()(float inverse_distance) const { return offset + gain * inverse_distance; }
};

/// Nothing unless the cameras are rectified, to a small part of a pixel, and their pictures are of one size.
std::optional<RowShift> row_shift(const PlacedCamera& from, const PlacedCamera& to);

/// At most how many pixels a point moves between the cameras, for each unit of 1/z.
float parallax(const PlacedCamera& from, const PlacedCamera& to);

/// The camera whose pixels are the samples of a chroma plane.
PlacedCamera chroma_camera(const PlacedCamera& luma, const Colorimetry& colorimetry);

/// Both lenses' distortion is applied. Results may be infinite or NaN: compare before converting them to integers.
class Projection {
 public:
  Projection(const PlacedCamera& from, const PlacedCamera& to);

  ImagePoint operator()(const ImagePoint& point) const;
  /// Projects the pixels of row `y`, as many as `out` holds, with vector code.
  void row(int y, const float* inverse_distances, PointRow& out) const;

  /// The steps of a projection: to_ray(), the undoing of from_lens(), moved(), to_lens() and to_pixel().
  Lens::Point to_ray(float x, float y) const {
    const float down = (y - from_.cy) * from_.fy;
    return {(x - from_.cx - from_.skew * down) * from_.fx, down};
  }
  ImagePoint moved(const ImagePoint& p) const {
    const float scale = 1 / (turn_[6] * p.x + turn_[7] * p.y + turn_[8] + shift_[2] * p.inverse_distance);
    return {(turn_[0] * p.x + turn_[1] * p.y + turn_[2] + shift_[0] * p.inverse_distance) * scale,
            (turn_[3] * p.x + turn_[4] * p.y + turn_[5] + shift_[1] * p.inverse_distance) * scale,
            p.inverse_distance * scale};
  }
  Lens::Point to_pixel(Lens::Point p) const { return {to_.fx * p.x + to_.skew * p.y + to_.cx, to_.fy * p.y + to_.cy}; }
  const Lens& from_lens() const { return from_lens_; }
  const Lens& to_lens() const { return to_lens_; }

 private:
  struct Pinhole {
    float fx, fy, cx, cy, skew;
  };

  // Holds the reciprocals of the focal lengths.
  Pinhole from_;
  Pinhole to_;
  Lens from_lens_;
  Lens to_lens_;
  std::array<float, 9> turn_{};
  std::array<float, 3> shift_{};
};

}  // namespace mvd
