// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/recall.h"

#include "common/base/rgb.h"
#include "common/synth/bilinear.h"

namespace mvd::synth {
namespace {

// So many pixels of a row share one guess of their depth, and lie on a straight line in a plate.
constexpr int kSpanLength = 16;
// In pixels: how far an error in depth may move a point.
constexpr float kMisplacement = 1.5F;
// As a part of the distance.
constexpr float kSensorNoise = 0.01F;
// Outside the picture, a plate may be so many times nearer than the rim.
constexpr float kNearestOutside = 1.3F;

class PlateReader {
 public:
  PlateReader(const Plate& plate, const Target& target)
      : plate_(&plate),
        projection_(target.camera, plate.camera),
        scale_(target.nearness_scale),
        slack_(kMisplacement / parallax(target.camera, plate.camera)) {}

  // Paints the pixels from `first` to `end` whose nearness is still 0, and gives their number.
  int paint(int first, int end, int y, float depth, bool uncovered, int16_t* nearness,
            const PictureView& picture) const {
    const auto project = [&](float x) { return projection_({x, static_cast<float>(y), depth}); };
    // The guess gives way to the plate's depth, unless that is of an object which may have been in the way.
    const ImagePoint middle = project(static_cast<float>(first + end - 1) / 2);
    const float found = depth_at(middle) / middle.inverse_distance;
    if (!(found > 0)) return 0;
    if (uncovered ? (found - 1) * depth * scale_ > kSameSurface : found > kNearestOutside) return 0;
    depth *= found;
    const ImagePoint from = project(static_cast<float>(first));
    const ImagePoint to = project(static_cast<float>(end));
    const float tolerance = std::max(std::min(slack_, kSameSurface / scale_), kSensorNoise * from.inverse_distance);
    const auto own = static_cast<int16_t>(std::fmin(depth * scale_ + 1, INT16_MAX));
    int painted = 0;
    for (int x = first; x < end; ++x) {
      const float share = static_cast<float>(x - first) / static_cast<float>(end - first);
      const ImagePoint at = {from.x + share * (to.x - from.x), from.y + share * (to.y - from.y), from.inverse_distance};
      if (nearness[x] != 0 || !(std::abs(depth_at(at) - at.inverse_distance) <= tolerance)) continue;
      nearness[x] = own;
      ++painted;
      picture[0].at(x, y) = nearest_byte(bilinear(plate_->picture.planes[0], at.x, at.y));
      if ((x | y) % 2) continue;
      for (const int plane : {1, 2})
        picture[plane].at(x / 2, y / 2) = nearest_byte(bilinear(plate_->picture.planes[plane], at.x / 2, at.y / 2));
    }
    return painted;
  }

 private:
  // NaN outside the plate.
  float depth_at(const ImagePoint& at) const {
    const Plane<float>& depth = plate_->depth;
    const float x = at.x + 0.5F;
    const float y = at.y + 0.5F;
    const bool inside = at.inverse_distance > 0 && x >= 0 && y >= 0 && x < static_cast<float>(depth.width()) &&
                        y < static_cast<float>(depth.height());
    return inside ? depth.at(static_cast<int>(x), static_cast<int>(y)) : NAN;
  }

  const Plate* plate_;
  Projection projection_;
  float scale_;
  // The error in 1/z that misplaces a point by kMisplacement.
  float slack_;
};

}  // namespace

Plane<int16_t> recall(const Background& background, const Holes& holes, const PlaneView<const int16_t>& nearness,
                      const Target& target, const PictureView& picture, const Workers& workers) {
  constexpr int kBandRows = 16;
  std::vector<PlateReader> readers;
  for (const Plate& plate : background.plates()) {
    if (!plate.current) readers.emplace_back(plate, target);
  }
  Plane<int16_t> known = clone(nearness);
  workers.for_bands(nearness.height(), kBandRows, [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) {
      for (const Holes::Run run : holes.runs(y)) {
        for (int first = run.first; first < run.end; first += kSpanLength) {
          const int end = std::min(first + kSpanLength, run.end);
          const Holes::Surroundings around = holes.around((first + end) / 2, y, run);
          const float depth = static_cast<float>(around.nearness) / target.nearness_scale;
          int left = end - first;
          for (size_t i = 0; i < readers.size() && left > 0; ++i)
            left -= readers[i].paint(first, end, y, depth, around.uncovered, known.row(y), picture);
        }
      }
    }
  });
  return known;
}

}  // namespace mvd::synth
