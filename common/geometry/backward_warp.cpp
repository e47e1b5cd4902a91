// SPDX-License-Identifier: LGPL-2.1-or-later
// What another camera sees of the points of a depth map.
#include "common/geometry/sampling.h"
#include "common/geometry/splats.h"
#include "common/geometry/warp.h"

namespace mvd {
namespace {

constexpr int kFetchBandRows = 32;

// Fetches the rows of planes that share a camera.
class RowFetcher {
 public:
  RowFetcher(const PlacedCamera& source_camera, const PlacedCamera& camera, Size source_size, int width)
      : projection_(camera, source_camera), points_(width), shifts_(width), scratch_(width), out_(width) {
    if (source_size == camera.intrinsics.size && source_size.width == width) shift_ = row_shift(camera, source_camera);
  }

  void aim(int y, const float* depth) {
    y_ = y;
    if (!shift_) return projection_.row(y, depth, points_);
    // Counted from the lowest shift, so that truncation rounds down.
    constexpr float kRoundingBias = 0.5F - INT16_MIN;
    const RowShift shift = *shift_;
    int16_t* shifts = shifts_.data();
    for (size_t x = 0; x < points_.x.size(); ++x) {
      float place = kSubpixels * shift(depth[x]) + kRoundingBias;
      place = place > 0 ? place : 0;
      shifts[x] = static_cast<int16_t>(static_cast<int>(place < UINT16_MAX ? place : UINT16_MAX) + INT16_MIN);
    }
  }

  void fetch(const PlaneView<const uint8_t>& source, const PlaneView<uint8_t>& to) {
    if (shift_) {
      sample_row(&source.clamped(0, y_), to.width(), shifts_.data(), out_.data(), scratch_.data());
    } else {
      sample_points(source, points_.x.data(), points_.y.data(), to.width(), out_.data());
    }
    std::copy_n(out_.data(), to.width(), to.row(y_));
  }

 private:
  Projection projection_;
  std::optional<RowShift> shift_;
  PointRow points_;
  PaddedRow shifts_;
  PaddedRow scratch_;
  PaddedRow out_;
  int y_ = 0;
};

void check_rectified_rows(const PlaneView<const float>& source_depth, const PlaneView<const float>& depth,
                          RowShift shift, float margin, int first, int end, const PlaneView<uint8_t>& seen) {
  const int width = depth.width();
  std::vector<int> places(width);
  // NaN beyond both ends fails every comparison.
  std::vector<float> there(width + 2, NAN);
  for (int y = first; y < end; ++y) {
    std::copy_n(source_depth.row(y), width, &there[1]);
    land_row(depth.row(y), width, shift, places.data());
    std::transform(places.begin(), places.end(), depth.row(y), seen.row(y),
                   [nearest = there.data(), margin](int place, float own) {
                     return (own > 0) & (nearest[place] <= own + margin);
                   });
  }
}

}  // namespace

Texture fetch_texture(const Texture& source, const PlacedCamera& source_camera, const PlaneView<const float>& depth,
                      const PlacedCamera& camera, const Workers& workers) {
  const Canvas canvas(depth.size());
  const Colorimetry& siting = source.colorimetry;
  workers.for_bands(depth.height(), kFetchBandRows, [&](int first, int end) {
    std::vector<float> halved(canvas.planes[1].width());
    RowFetcher luma(source_camera, camera, source.size(), depth.width());
    RowFetcher chroma(chroma_camera(source_camera, siting), chroma_camera(camera, siting), source.planes[1].size(),
                      canvas.planes[1].width());
    for (int y = first; y < end; ++y) {
      luma.aim(y, depth.row(y));
      luma.fetch(source.luma(), canvas.planes[0]);
      if (y % 2) continue;
      for (size_t x = 0; x < halved.size(); ++x) halved[x] = depth.row(y)[2 * x];
      chroma.aim(y / 2, halved.data());
      for (const int plane : {1, 2}) chroma.fetch(source.planes[plane], canvas.planes[plane]);
    }
  });
  return canvas.finished(source.colorimetry);
}

Plane<uint8_t> seen_by(const PlaneView<const float>& source_depth, const PlacedCamera& source_camera,
                       const PlaneView<const float>& depth, const PlacedCamera& camera, const Workers& workers) {
  // What is nearer by less than this many pixels of parallax is the same surface.
  constexpr float kTolerance = 1.5F;
  const float margin = kTolerance / parallax(camera, source_camera);
  const Projection projection(camera, source_camera);
  const auto width = static_cast<float>(source_depth.width());
  const auto height = static_cast<float>(source_depth.height());
  auto seen = Plane<uint8_t>::uninitialised(depth.size());
  const std::optional<RowShift> shift =
      source_depth.size() == depth.size() ? row_shift(camera, source_camera) : std::nullopt;
  workers.for_bands(depth.height(), kFetchBandRows, [&](int first, int end) {
    if (shift) return check_rectified_rows(source_depth, depth, *shift, margin, first, end, seen);
    PointRow points(depth.width());
    for (int y = first; y < end; ++y) {
      projection.row(y, depth.row(y), points);
      uint8_t* row = seen.row(y);
      for (int x = 0, count = depth.width(); x < count; ++x) {
        const float u = points.x[x] + 0.5F;
        const float v = points.y[x] + 0.5F;
        row[x] = points.inverse_distance[x] > 0 && u >= 0 && u < width && v >= 0 && v < height &&
                 source_depth.at(static_cast<int>(u), static_cast<int>(v)) <= points.inverse_distance[x] + margin;
      }
    }
  });
  return seen;
}

}  // namespace mvd
