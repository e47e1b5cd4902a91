// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/background.h"

#include <utility>

#include "common/synth/steady_row.h"

namespace mvd::synth {
namespace {

constexpr int kPlateBandRows = 32;

// The nearest depth of a grid of samples within `radius` pixels.
Plane<float> widened_objects(const PlaneView<const float>& depth, int radius, const Workers& workers) {
  const Plane<float> out(depth.size());
  const int width = depth.width();
  const int step = std::max(radius / 2, 1);
  workers.for_bands(depth.height(), kPlateBandRows, [&](int first, int end) {
    std::vector<float> nearest(width + 2 * radius);
    const auto raise = [width](const float* other, float* row) {
      std::transform(row, row + width, other, row, [](float a, float b) { return a > b ? a : b; });
    };
    for (int y = first; y < end; ++y) {
      std::ranges::fill(nearest, 0);
      for (int down = -radius; down <= radius; down += step) raise(&depth.clamped(0, y + down), &nearest[radius]);
      for (int left = 0; left <= 2 * radius; left += step) raise(&nearest[left], out.row(y));
    }
  });
  return out;
}

// A moving camera blurs the rims of objects, and its colour and depth are seldom taken at the same instant.
int rim_width(const PlaneView<const float>& depth, const PlacedCamera& camera, const Pose& before) {
  constexpr float kStillRim = 2;
  constexpr float kWidestRim = 10;
  const int x = depth.width() / 2;
  const int y = depth.height() / 2;
  const ImagePoint middle = {static_cast<float>(x), static_cast<float>(y), depth.at(x, y)};
  const ImagePoint was = Projection(camera, {camera.intrinsics, before})(middle);
  return static_cast<int>(std::fmin(kStillRim + std::hypot(was.x - middle.x, was.y - middle.y), kWidestRim));
}

// What stands before the plate's surface leaves it as it is, until its age runs out.
void merge_into(const Plate& plate, const Texture& texture, const PlaneView<const float>& depth,
                const Workers& workers) {
  const int width = depth.width();
  workers.for_bands(depth.height(), kPlateBandRows, [&](int first, int end) {
    for (int y = first; y < end; ++y) {
      uint8_t* __restrict ages = plate.ages.row(y);
      float* __restrict kept = plate.depth.row(y);
      const float* __restrict now = depth.row(y);
      for (int x = 0; x < width; ++x) {
        const bool covered = now[x] > (1 + 2 * kSameSurfaceShare) * kept[x];
        ages[x] = covered ? static_cast<uint8_t>(ages[x] + 1) : 0;
      }
      for (int x = 0; x < width; ++x) kept[x] = ages[x] > 0 ? kept[x] : now[x];
      for (int plane = 0; plane < (y % 2 ? 1 : 3); ++plane) {
        const int halve = plane > 0;
        uint8_t* __restrict to = plate.picture.planes[plane].row(y >> halve);
        const uint8_t* __restrict from = texture.planes[plane].row(y >> halve);
        for (int x = 0, count = texture.planes[plane].width(); x < count; ++x)
          to[x] = ages[x << halve] ? to[x] : from[x];
      }
    }
  });
}

}  // namespace

void Background::update(const Texture& texture, const PlaneView<const float>& depth, const PlacedCamera& camera,
                        const std::optional<Pose>& before, const Workers& workers) {
  // A moving camera's plates reach back a second and a half at 30 frames a second; tracking drifts too far for more. A
  // still camera's lasts for 255 updates, which is over a minute.
  constexpr int kFramesApart = 8;
  constexpr size_t kMostPlates = 6;
  if (!before) {
    plates_.clear();
    frames_ = 0;
  } else if (*before != last_pose_) {
    for (Plate& plate : plates_)
      plate.camera.pose = composed(*before, composed(inverse(last_pose_), plate.camera.pose));
  }
  if (!plates_.empty()) plates_.front().current = false;
  moved_ |= before != camera.pose;
  last_pose_ = camera.pose;
  frames_ %= kFramesApart;
  if (frames_++ > 0) return;

  const Plane<float> wide = widened_objects(depth, rim_width(depth, camera, before.value_or(camera.pose)), workers);
  if (!std::exchange(moved_, false)) return merge_into(plates_.front(), texture, wide, workers);
  if (plates_.size() == kMostPlates) plates_.pop_back();
  // A copy, since the texture's buffer may belong to a small pool.
  plates_.push_front({Canvas(texture.size()), texture.colorimetry, camera, wide, Plane<uint8_t>(texture.size())});
  for (size_t plane = 0; plane < texture.planes.size(); ++plane)
    copy_samples(texture.planes[plane], plates_.front().picture.planes[plane]);
}

}  // namespace mvd::synth
