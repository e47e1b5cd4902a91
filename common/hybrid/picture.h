// SPDX-License-Identifier: LGPL-2.1-or-later
// Pictures of levels, and the square blocks that they are cut into.
#pragma once

#include <bit>
#include <vector>

#include "common/hybrid/motion_search.h"
#include "common/hybrid/transform.h"

namespace mvd::hybrid {

struct Block {
  int x = 0;
  int y = 0;
  int side = kMaxBlockSide;

  Size size() const { return {side, side}; }
  int area() const { return side * side; }
  /// 0 for a side of 4, up to 4 for 64.
  int size_index() const { return std::countr_zero(static_cast<unsigned>(side / kMinSide)); }
  Block quarter(int index) const { return {x + index % 2 * side / 2, y + index / 2 * side / 2, side / 2}; }
  template <class T>
  PlaneView<T> of(const PlaneView<T>& plane) const {
    return plane.window(x, y, size());
  }
};
inline constexpr int kBlockSizes = 5;

/// Rounded up to whole trees of blocks.
inline Size tree_size(Size size) {
  return {divide_up(size.width, kMaxBlockSide) * kMaxBlockSide, divide_up(size.height, kMaxBlockSide) * kMaxBlockSide};
}

/// Room for one block's samples.
template <class T>
struct BlockBuffer {
  std::array<T, kMaxBlockArea> samples;
  PlaneView<T> view(int side) { return {samples.data(), {side, side}, side}; }
};

/// Levels that go on past the picture's borders. A copy shares them.
class Picture : public Plane<Level> {
 public:
  Picture() = default;
  /// Whole trees of blocks fit it.
  explicit Picture(Size size);

  /// Repeats the outermost samples over all that lies beyond.
  void extend() const;
  /// The block that `vector` points to, however far out. Eight samples all round it can be read too.
  Levels displaced(const Block& block, Vector vector) const {
    return window(std::clamp(block.x + vector.x, -block.side - kReach, width() + kReach),
                  std::clamp(block.y + vector.y, -block.side - kReach, height() + kReach), block.size());
  }

 private:
  static constexpr int kReach = 8;
  static constexpr int kMargin = kMaxBlockSide + 2 * kReach;
};

/// Rows of trees that are coded apart from the others.
struct Slice {
  int top = 0;
  int bottom = 0;
  /// In whole trees.
  int width = 0;

  /// Whether the sample at (x, y) is decoded before `block`.
  bool has(const Block& block, int x, int y) const;
};

/// One slice, or as many as make each about 256 rows.
std::vector<Slice> slices_of(Size size, bool several);

}  // namespace mvd::hybrid
