// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/regions/contrasts.h"

#include <vector>

namespace mvd::regions {
namespace {

constexpr int kBandRows = 64;

// The contrasts between `count` samples and their next, given the ones before and after those pairs.
void depth_steps(const int16_t* before, const int16_t* first, const int16_t* second, const int16_t* after, int count,
                 uint16_t per_unit, uint8_t* __restrict out) {
  for (int i = 0; i < count; ++i) {
    const auto step = static_cast<int16_t>(second[i] - first[i]);
    const auto earlier = static_cast<int16_t>(first[i] - before[i]);
    const auto later = static_cast<int16_t>(after[i] - second[i]);
    const int16_t lowest = std::min<int16_t>(std::max(earlier, later), 0);
    const int16_t highest = std::max<int16_t>(std::min(earlier, later), 0);
    const auto jump = static_cast<int16_t>(step - std::min(std::max(step, lowest), highest));
    const auto size = static_cast<uint16_t>(std::max(jump, static_cast<int16_t>(-jump)));
    out[i] =
        static_cast<uint8_t>(std::min<int16_t>(static_cast<int16_t>((uint32_t{size} * per_unit) >> 16), UINT8_MAX));
  }
}

// Adds |a - b| to `count` contrasts.
void add_steps(const uint8_t* a, const uint8_t* b, int count, uint8_t* __restrict out) {
  for (int i = 0; i < count; ++i) {
    const auto step = static_cast<uint8_t>(std::max(a[i], b[i]) - std::min(a[i], b[i]));
    out[i] += std::min<uint8_t>(step, UINT8_MAX - out[i]);
  }
}

}  // namespace

Contrasts colour_contrasts(const Texture& texture, const Workers& workers) {
  const Size size = texture.size();
  Contrasts contrasts{Plane<uint8_t>(size), Plane<uint8_t>(size)};
  workers.for_bands(size.height, kBandRows, [&](int first, int end) {
    // Chroma changes at every second sample only, so its step is shared between the edges around that place.
    std::vector<uint8_t> before(size.width + 3);
    std::vector<uint8_t> after(before.size());
    const auto widen = [](const PlaneView<const uint8_t>& plane, int y, uint8_t* __restrict out) {
      const uint8_t* row = plane.row(y / 2);
      out[0] = row[0];
      for (int x = 0, count = plane.width(); x < count; ++x) out[2 * x + 1] = out[2 * x + 2] = row[x];
    };
    for (int y = first; y < end; ++y) {
      const int below = std::min(y + 1, size.height - 1);
      uint8_t* right = contrasts.right.row(y);
      uint8_t* down = contrasts.down.row(y);
      add_steps(texture.luma().row(y), texture.luma().row(y) + 1, size.width - 1, right);
      add_steps(texture.luma().row(y), texture.luma().row(below), size.width, down);
      for (const int plane : {1, 2}) {
        widen(texture.planes[plane], y, before.data());
        add_steps(before.data(), &before[2], size.width - 1, right);
        widen(texture.planes[plane], std::max(y - 1, 0), before.data());
        widen(texture.planes[plane], below, after.data());
        add_steps(&before[1], &after[1], size.width, down);
      }
    }
  });
  return contrasts;
}

Contrasts depth_contrasts(const PlaneView<const int16_t>& levels, int unit, const Workers& workers) {
  const Size size = levels.size();
  const auto per_unit = static_cast<uint16_t>(std::min((1 << 16) / unit, UINT16_MAX));
  Contrasts contrasts{Plane<uint8_t>::uninitialised(size), Plane<uint8_t>::uninitialised(size)};
  workers.for_bands(size.height, kBandRows, [&](int first, int end) {
    for (int y = first; y < end; ++y) {
      const int16_t* row = levels.row(y);
      depth_steps(row - 1, row, row + 1, row + 2, size.width, per_unit, contrasts.right.row(y));
      depth_steps(levels.row(y - 1), row, levels.row(y + 1), levels.row(y + 2), size.width, per_unit,
                  contrasts.down.row(y));
    }
  });
  return contrasts;
}

}  // namespace mvd::regions
