// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/inpainting.h"

#include "common/base/rgb.h"

namespace mvd::synth {
namespace {

constexpr int kInpaintBandRows = 16;

struct Place {
  int x;
  int y;
};

// With their opposites.
constexpr std::array<Place, 8> kDirections = {{{1, 0}, {0, 1}, {1, 1}, {1, -1}, {2, 1}, {2, -1}, {1, 2}, {1, -2}}};

struct Found {
  Place place;
  int nearness;
  float weight;
};

// Strides lengthen with the distance, so that the cost of a pixel hardly grows with its hole.
std::optional<Found> look(const PlaneView<const int16_t>& nearness, Place from, Place direction) {
  constexpr int kStrideGrowth = 8;
  for (int steps = 1;; steps += 1 + steps / kStrideGrowth) {
    const Place way = {steps * direction.x, steps * direction.y};
    const Place at = {from.x + way.x, from.y + way.y};
    if (!nearness.contains(at.x, at.y)) return std::nullopt;
    if (const int value = nearness.at(at.x, at.y); value > 0) {
      return Found{at, value, 1 / static_cast<float>(way.x * way.x + way.y * way.y)};
    }
  }
}

void paint(const PlaneView<const int16_t>& nearness, Place hole, const PictureView& picture) {
  std::array<Found, 2 * kDirections.size()> found{};
  size_t count = 0;
  for (const Place direction : kDirections) {
    for (const int sign : {1, -1}) {
      if (const auto seen = look(nearness, hole, {sign * direction.x, sign * direction.y})) found[count++] = *seen;
    }
  }
  if (count == 0) return;
  // Not the very farthest, which may be a glimpse of something else.
  const std::span known(found.data(), count);
  const size_t rank = count / 8;
  std::ranges::nth_element(known, known.begin() + static_cast<ptrdiff_t>(rank), {}, &Found::nearness);
  const int background = known[rank].nearness + kSameSurface;
  for (int plane = 0; plane < ((hole.x | hole.y) % 2 ? 1 : 3); ++plane) {
    const int halve = plane > 0;
    float sum = 0;
    float total = 0;
    for (const Found& one : known) {
      // A chroma sample is known if its first luma pixel is.
      const Place at = {one.place.x >> halve, one.place.y >> halve};
      if (one.nearness > background || nearness.at(at.x << halve, at.y << halve) == 0) continue;
      sum += one.weight * static_cast<float>(picture[plane].at(at.x, at.y));
      total += one.weight;
    }
    if (total > 0) picture[plane].at(hole.x >> halve, hole.y >> halve) = nearest_byte(sum / total);
  }
}

}  // namespace

void inpaint(const PlaneView<const int16_t>& nearness, const PictureView& picture, const Workers& workers) {
  workers.for_bands(nearness.height(), kInpaintBandRows, [&](int first, int end) {
    for (int y = first; y < end; ++y) {
      for (int x = 0; x < nearness.width(); ++x) {
        if (nearness.at(x, y) == 0) paint(nearness, {x, y}, picture);
      }
    }
  });
}

}  // namespace mvd::synth
