// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/intra.h"

namespace mvd::hybrid {

Border::Border(Levels plane, const Slice& slice, const Block& block, Level fallback, bool halved)
    : Border(plane, block.x >> halved, block.y >> halved, block.side >> halved,
             block.y == slice.top ? 0 : block.side >> halved << slice.has(block, block.x + block.side, block.y - 1),
             block.x == 0 ? 0 : block.side >> halved << slice.has(block, block.x - 1, block.y + block.side), fallback) {
}

Border::Border(Levels plane, int x, int y, int side, int tops, int lefts, Level fallback) : side_(side) {
  Level* corner = &line_[kCorner];
  if (tops > 0) std::copy_n(&plane.at(x, y - 1), tops, corner + 1);
  for (int i = 0; i < lefts; ++i) corner[-1 - i] = plane.at(x - 1, y + i);
  *corner = tops && lefts ? plane.at(x - 1, y - 1) : tops ? corner[1] : lefts ? corner[-1] : fallback;
  std::fill(corner + 1 + tops, corner + 2 + 2 * side_, corner[tops]);
  std::fill(corner - 1 - 2 * side_, corner - lefts, corner[-lefts]);
}

Border Border::smoothed() const {
  Border smooth = *this;
  for (int i = kCorner - 2 * side_; i <= kCorner + 2 * side_; ++i) {
    smooth.line_[i] = static_cast<Level>((line_[i - 1] + 2 * line_[i] + line_[i + 1] + 2) >> 2);
  }
  return smooth;
}

void Border::predict(int mode, PlaneView<Level> out, int edge) const {
  const int side = side_;
  const int shift = std::countr_zero(static_cast<unsigned>(side)) + 1;
  const Level* corner = &line_[kCorner];
  if (mode == kDc) {
    int sum = side;
    for (int i = 0; i < side; ++i) sum += top(i) + left(i);
    out.fill(static_cast<Level>(sum >> shift));
    return;
  }
  if (mode == kPlanar) {
    for (int y = 0; y < side; ++y) {
      Level* __restrict row = out.row(y);
      const int start = (side - 1) * left(y) + top(side) + (y + 1) * left(side) + side;
      const int rise = top(side) - left(y);
      const auto weight = static_cast<int16_t>(side - 1 - y);
      for (int x = 0; x < side; ++x) row[x] = static_cast<Level>((start + x * rise + weight * corner[1 + x]) >> shift);
    }
    return;
  }
  if (mode == kVertical) {
    for (int y = 0; y < side; ++y) std::copy_n(corner + 1, side, out.row(y));
    return;
  }
  if (mode == kHorizontal) {
    for (int y = 0; y < side; ++y) std::fill_n(out.row(y), side, left(y));
    return;
  }

  // In 32nds of a sample for each row or column away from the border.
  constexpr std::array kSlopes = {0, 2, 5, 9, 13, 17, 21, 26, 32};
  const bool from_top = mode >= (kHorizontal + kVertical) / 2;
  const int turn = from_top ? mode - kVertical : kHorizontal - mode;
  const int slope = turn < 0 ? -kSlopes[-turn] : kSlopes[turn];
  const int way = from_top ? 1 : -1;
  std::array<Level, 3 * kMaxBlockSide + 2> buffer;
  Level* main = &buffer[kMaxBlockSide];
  for (int i = 0; i <= 2 * side + 1; ++i) main[i] = corner[way * i];
  for (int i = 1; i <= -((side * slope) >> 5); ++i)
    main[-i] = corner[-way * std::min((64 * i - slope) / (-2 * slope), side)];
  std::array<Level, kMaxBlockSide> column;
  for (int away = 0; away < side; ++away) {
    const Level* from = main + 1 + (((away + 1) * slope) >> 5);
    const auto part = static_cast<int16_t>(((away + 1) * slope) & 31);
    const auto nearest = static_cast<int16_t>(part < 16 ? 0 : 32);
    Level* __restrict line = from_top ? out.row(away) : column.data();
    for (int i = 0; i < side; ++i) {
      const auto rise = static_cast<int16_t>(from[i + 1] - from[i]);
      line[i] = static_cast<Level>(from[i] + ((rise * (std::abs(rise) > edge ? nearest : part) + 16) >> 5));
    }
    for (int i = 0; !from_top && i < side; ++i) out.at(away, i) = column[i];
  }
}

}  // namespace mvd::hybrid
