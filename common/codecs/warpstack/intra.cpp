#include "common/codecs/warpstack/intra.h"

#include <bit>
#include <utility>

namespace mvd::warpstack {

IntraEdge::IntraEdge(Levels picture, int x, int y, int side, bool below_left) : side_(side) {
  const int reach = 2 * side;
  const int last_row = y + (below_left ? reach : side) - 1;
  Level* const corner = samples_.data() + reach;
  for (int i = 0; i < reach; ++i) corner[-1 - i] = picture.clamped(x - 1, std::min(y + i, last_row));
  const Level* above = &picture.clamped(0, y - 1);
  for (int i = -1; i < reach; ++i) corner[1 + i] = above[std::clamp(x + i, 0, picture.width() - 1)];
  if (y == 0 && x > 0) std::fill_n(corner, reach + 1, picture.at(x - 1, 0));
  if (x == 0 && y > 0) std::fill_n(corner - reach, reach, above[0]);
  for (int i = 1 - reach, before = corner[-reach]; i < reach; ++i) {
    before = std::exchange(corner[i], static_cast<Level>((before + 2 * corner[i] + corner[i + 1] + 2) >> 2));
  }
}

void IntraEdge::predict(int mode, const PlaneView<Level>& out) const {
  if (mode == kPlanarMode) return predict_planar(out);
  if (mode != kMeanMode) return predict_along(mode, out);
  int sum = side_;
  for (int i = 1; i <= side_; ++i) sum += at(i) + at(-i);
  out.fill(static_cast<Level>(sum / (2 * side_)));
}

void IntraEdge::predict_planar(const PlaneView<Level>& out) const {
  const int side = side_;
  const int shift = std::countr_zero(static_cast<unsigned>(2 * side));
  const int right = at(side + 1);
  const int bottom = at(-side - 1);
  const Level* __restrict top = &samples_[2 * side + 1];
  for (int y = 0; y < side; ++y) {
    const int left = at(-y - 1);
    Level* __restrict row = out.row(y);
    for (int x = 0; x < side; ++x) {
      row[x] = static_cast<Level>(
          ((side - 1 - x) * left + (x + 1) * right + (side - 1 - y) * top[x] + (y + 1) * bottom + side) >> shift);
    }
  }
}

void IntraEdge::predict_along(int mode, const PlaneView<Level>& out) const {
  // Slopes are in eighths of a sample for each row, so the sums fit 16 bits.
  constexpr int kSlopeBits = 3;
  constexpr int kWhole = 1 << kSlopeBits;
  const int side = side_;
  const bool vertical = mode >= kVerticalMode - kWhole;
  const int slope = vertical ? mode - kVerticalMode : kHorizontalMode - mode;
  const int sign = vertical ? 1 : -1;
  // The main edge, continued backward with the samples of the other that the direction passes through.
  std::array<Level, 3 * hybrid::kMaxBlockSide + 2> buffer;
  Level* const line = &buffer[side];
  for (int i = 0; i <= 2 * side + 1; ++i) line[i] = static_cast<Level>(at(sign * std::min(i, 2 * side)));
  for (int i = 1; slope < 0 && i <= -((side * slope) >> kSlopeBits); ++i) {
    line[-i] = static_cast<Level>(at(-sign * std::min((i * kWhole - slope / 2) / -slope, 2 * side)));
  }
  for (int y = 0; y < side; ++y) {
    const Level* __restrict from = line + 1 + (((y + 1) * slope) >> kSlopeBits);
    const auto part = static_cast<Level>(((y + 1) * slope) & (kWhole - 1));
    Level* __restrict row = out.row(y);
    for (int x = 0; x < side; ++x) {
      row[x] =
          static_cast<Level>(from[x] + (static_cast<Level>((from[x + 1] - from[x]) * part + kWhole / 2) >> kSlopeBits));
    }
  }
  for (int y = 1; !vertical && y < side; ++y) {
    for (int x = 0; x < y; ++x) std::swap(out.at(x, y), out.at(y, x));
  }
}

}  // namespace mvd::warpstack
