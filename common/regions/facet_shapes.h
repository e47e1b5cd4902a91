// SPDX-License-Identifier: LGPL-2.1-or-later
// An object's samples within one tree of facets, and the sums over them.
#pragma once

#include <bit>

#include "common/regions/planes.h"

namespace mvd::regions {

using hybrid::Block;
using hybrid::Level;

inline constexpr int kTreeSide = 64;
inline constexpr int kWidestCut = 32;
inline constexpr int kNarrowestCut = 4;
/// Some of a tree's samples: a word for each row, and a bit for each column. Blocks count from the tree's corner.
using Shape = std::array<uint64_t, kTreeSide>;

inline uint64_t columns(int first, int count) {
  return ~uint64_t{0} >> (kTreeSide - count) << first;
}

/// Calls visit(y, first, end) for each run of the shape inside the block.
template <class Visit>
void for_each_run(const Shape& shape, const Block& block, Visit visit) {
  for (int y = block.y; y < block.y + block.side; ++y) {
    for (uint64_t row = shape[y] & columns(block.x, block.side); row != 0;) {
      const int first = std::countr_zero(row);
      const int count = std::countr_one(row >> first);
      visit(y, first, first + count);
      row &= ~columns(first, count);
    }
  }
}

inline bool is_empty(const Shape& shape, const Block& block) {
  return std::none_of(shape.begin() + block.y, shape.begin() + block.y + block.side,
                      [inside = columns(block.x, block.side)](uint64_t row) { return (row & inside) != 0; });
}

/// Running sums along a row: of the level, times x, and squared, and of the squared error of the planes so far.
struct Running {
  int32_t v = 0;
  int32_t xv = 0;
  int64_t vv = 0;
  int64_t error = 0;
};
using RunningSums = std::array<std::array<Running, kTreeSide + 1>, kTreeSide>;

struct Measure {
  Sums sums;
  double error = 0;
};

/// Without `running`, only the shape is measured.
inline Measure measure(const Shape& shape, const Block& block, const RunningSums* running) {
  static constexpr auto kSquaresBelow = [] {
    std::array<int, kTreeSide + 1> table{};
    for (int x = 0; x <= kTreeSide; ++x) table[x] = hybrid::squares_below(x);
    return table;
  }();
  struct {
    int64_t n, x, y, xx, xy, yy, v, xv, yv, vv, error;
  } all{};
  for_each_run(shape, block, [&](int64_t y, int first, int end) {
    const int64_t n = end - first;
    const int64_t x = n * (first + end - 1) >> 1;
    all.n += n;
    all.x += x;
    all.y += n * y;
    all.xx += kSquaresBelow[end] - kSquaresBelow[first];
    all.xy += x * y;
    all.yy += n * y * y;
    if (!running) return;
    const Running& from = (*running)[y][first];
    const Running& to = (*running)[y][end];
    all.v += to.v - from.v;
    all.xv += to.xv - from.xv;
    all.yv += (to.v - from.v) * y;
    all.vv += to.vv - from.vv;
    all.error += to.error - from.error;
  });
  const auto real = [](int64_t value) { return static_cast<double>(value); };
  return {{{real(all.n), real(all.x), real(all.y), real(all.xx), real(all.xy), real(all.yy), real(all.v), real(all.xv),
            real(all.yv)},
           real(all.vv)},
          real(all.error)};
}

}  // namespace mvd::regions
