#include "common/hybrid/picture.h"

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

Picture::Picture(Size size) {
  const auto whole = Plane<Level>::uninitialised({size.width + 2 * kMargin, size.height + 2 * kMargin});
  Plane<Level>::operator=({whole.window(kMargin, kMargin, size), whole.owner()});
}

void Picture::extend() const {
  for (int y = 0; y < height(); ++y) {
    std::fill_n(row(y) - kMargin, kMargin, at(0, y));
    std::fill_n(row(y) + width(), kMargin, at(width() - 1, y));
  }
  for (int y = 0; y < kMargin; ++y) {
    std::copy_n(row(0) - kMargin, width() + 2 * kMargin, row(-1 - y) - kMargin);
    std::copy_n(row(height() - 1) - kMargin, width() + 2 * kMargin, row(height() + y) - kMargin);
  }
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
