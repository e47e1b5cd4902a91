// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/picture.h"

#include "common/base/margin.h"

namespace mvd::hybrid {
namespace {

// The place of a sample in the coding order of its tree.
int order_in_tree(int x, int y) {
  const auto spread = [](int value) {
    const int cell = value % kMaxBlockSide / kMinSide;
    return (cell & 1) | (cell & 2) << 1 | (cell & 4) << 2 | (cell & 8) << 3;
  };
  return spread(x) | spread(y) << 1;
}

}  // namespace

Picture::Picture(Size size) : Plane(with_room_for_margin<kMargin, Level>(size)) {}

void Picture::extend() const {
  fill_margin<kMargin>(*this);
}

bool Slice::has(const Block& block, int x, int y) const {
  if (x < 0 || x >= width || y < top) return false;
  if (y / kMaxBlockSide != block.y / kMaxBlockSide) return y < block.y;
  if (x / kMaxBlockSide != block.x / kMaxBlockSide) return x < block.x;
  return order_in_tree(x, y) < order_in_tree(block.x, block.y);
}

std::vector<Slice> slices_of(Size size, bool several) {
  constexpr int kTreesHigh = 4;
  const int rows = divide_up(size.height, kMaxBlockSide);
  const int count = several ? std::max(1, rows / kTreesHigh) : 1;
  std::vector<Slice> slices;
  for (int i = 0; i < count; ++i) {
    slices.push_back({i * rows / count * kMaxBlockSide, (i + 1) * rows / count * kMaxBlockSide, tree_size(size).width});
  }
  return slices;
}

}  // namespace mvd::hybrid
