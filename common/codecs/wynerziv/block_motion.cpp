// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/block_motion.h"

#include <cmath>

#include "common/base/margin.h"
#include "common/codecs/wynerziv/float_planes.h"
#include "common/hybrid/kernels.h"
#include "common/hybrid/motion_search.h"

namespace mvd::wynerziv {
namespace {

using hybrid::Vector;

constexpr int kFarthest = 64;
// Blocks are matched together with a rim around them.
constexpr int kRim = 4;
constexpr int kWindowSide = kMotionBlockSide + 2 * kRim;
constexpr int kSearchMargin = kFarthest + kWindowSide;
constexpr int kLevelsPerSample = 4;
constexpr int kVectorCostPerBit = 48;

Plane<hybrid::Level> levels_with_margin(const Plane<float>& picture) {
  auto levels = with_room_for_margin<kSearchMargin, hybrid::Level>(picture.size());
  for (int y = 0; y < levels.height(); ++y) {
    std::transform(picture.row(y), picture.row(y) + picture.width(), levels.row(y),
                   [](float sample) { return static_cast<hybrid::Level>(kLevelsPerSample * sample); });
  }
  fill_margin<kSearchMargin>(levels);
  return levels;
}

}  // namespace

Motion block_motion(const Match& match) {
  const Plane<hybrid::Level> first = levels_with_margin(match.first);
  const Plane<hybrid::Level> second = levels_with_margin(match.second);
  const Plane<Vector> vectors(
      {divide_up(match.first.width(), kMotionBlockSide), divide_up(match.first.height(), kMotionBlockSide)});
  const auto search_block = [&](int x, int y, bool afar) {
    const std::array neighbours = {vectors.clamped(x - 1, y), vectors.clamped(x, y - 1), vectors.clamped(x + 1, y),
                                   vectors.clamped(x, y + 1)};
    // The second picture moves by what the first one's rounding leaves, so that odd vectors mean something.
    hybrid::MotionSearch search([&](Vector vector) -> int64_t {
      if (std::abs(vector.x) > kFarthest || std::abs(vector.y) > kFarthest) return INT32_MAX;
      const int left = x * kMotionBlockSide - kRim + static_cast<int>(match.first_step * vector.x);
      const int top = y * kMotionBlockSide - kRim + static_cast<int>(match.first_step * vector.y);
      const int64_t squares =
          hybrid::squared_error(first.window(left, top, {kWindowSide, kWindowSide}),
                                second.window(left + vector.x, top + vector.y, {kWindowSide, kWindowSide}));
      auto cost = static_cast<int64_t>(kWindowSide * std::sqrt(static_cast<float>(squares)));
      for (const Vector neighbour : neighbours) cost += kVectorCostPerBit / 4 * hybrid::vector_bits(vector, neighbour);
      return cost;
    });
    search.consider(vectors.at(x, y));
    for (const Vector neighbour : neighbours) search.consider(neighbour);
    if (afar) search.look_afar(2, kFarthest / 4);
    search.descend(1, kFarthest / 4);
    vectors.at(x, y) = search.best();
  };
  // There and back, so that good vectors spread both ways.
  const int count = static_cast<int>(vectors.size().area());
  for (int i = 0; i < count; ++i) search_block(i % vectors.width(), i / vectors.width(), true);
  for (int i = count; i-- > 0;) search_block(i % vectors.width(), i / vectors.width(), false);

  const Motion motion = {Plane<float>(vectors.size()), Plane<float>(vectors.size())};
  for (int i = 0; i < count; ++i) {
    const Vector vector = vectors.at(i % vectors.width(), i / vectors.width());
    motion.x.row(0)[i] = vector.x;
    motion.y.row(0)[i] = vector.y;
  }
  for (const Plane<float>& part : {motion.x, motion.y}) median_filter(part);
  return motion;
}

Plane<float> compensate_overlapped(const Plane<float>& picture, const Motion& blocks, float step, int side) {
  const Plane<float> blend(picture.size());
  // Along one side: the earlier or the later of the two nearest blocks, and its share.
  const auto nearest = [side](int length, int count, bool later) {
    std::vector<std::pair<int, float>> found;
    for (int place = side / 2; place < length + side / 2; ++place) {
      const float share = (static_cast<float>(place % side) + 0.5F) / static_cast<float>(side);
      found.emplace_back(std::clamp(place / side - !later, 0, count - 1), later ? share : 1 - share);
    }
    return found;
  };
  const int width = picture.width();
  for (int corner = 0; corner < 4; ++corner) {
    const auto columns = nearest(width, blocks.x.width(), corner & 1);
    const auto rows = nearest(picture.height(), blocks.x.height(), corner & 2);
    std::vector<float> shares;
    for (const auto& column : columns) shares.push_back(column.second);
    for (int v = 0; v < picture.height(); ++v) {
      const auto [block_y, share] = rows[v];
      float* __restrict to = blend.row(v);
      // A stretch of the row that has one vector.
      for (int first = 0, end = side / 2; first < width; first = end, end += side) {
        end = std::min(end, width);
        const float x = step * blocks.x.at(columns[first].first, block_y);
        const float y = step * blocks.y.at(columns[first].first, block_y);
        const int dx = static_cast<int>(x);
        const int dy = static_cast<int>(y);
        if (static_cast<float>(dx) == x && static_cast<float>(dy) == y && first + dx >= 0 && end + dx <= width) {
          const float* from = &picture.clamped(0, v + dy);
          for (int u = first; u < end; ++u) to[u] += shares[u] * share * from[u + dx];
          continue;
        }
        for (int u = first; u < end; ++u) {
          to[u] += shares[u] * share * sample_at(picture, static_cast<float>(u) + x, static_cast<float>(v) + y);
        }
      }
    }
  }
  return blend;
}

}  // namespace mvd::wynerziv
