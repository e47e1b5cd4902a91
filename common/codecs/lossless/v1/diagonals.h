// SPDX-License-Identifier: LGPL-2.1-or-later
// A picture stored diagonal by diagonal.
//
// Diagonal t holds the samples with x + 2y = t, from the top down. A sample's left, upper-left, upper and upper-right
// neighbours all lie on earlier diagonals, so a whole diagonal can be predicted at once, by the decoder too.
#pragma once

#include <vector>

#include "common/base/plane.h"

namespace mvd::lossless::v1 {

class Diagonals {
 public:
  /// Vector code may read this many samples past a diagonal.
  static constexpr int kSlack = 64;

  explicit Diagonals(Size size) : size_(size) {
    ptrdiff_t next = 0;
    for (int t = -kBefore; t < count() + kAfter; ++t) {
      row_zero_.push_back(next + kPadding - first_row(t));
      next += length(t) + 2 * kPadding;
    }
    storage_ = next + kSlack;
  }

  int count() const { return size_.width + 2 * (size_.height - 1); }
  int first_row(int t) const { return std::max(0, (t - size_.width + 2) / 2); }
  int length(int t) const { return t < 0 ? 0 : std::max(0, std::min(size_.height - 1, t / 2) - first_row(t) + 1); }
  int longest() const { return std::min(size_.height, divide_up(size_.width, 2)); }
  /// The number of samples to allocate.
  size_t storage() const { return storage_; }

  /// Where the neighbour at (dx, dy) of diagonal t's first sample is stored; those of its other samples follow.
  ptrdiff_t offset(int t, int dx = 0, int dy = 0) const {
    return row_zero_[t + dx + 2 * dy + kBefore] + first_row(t) + dy;
  }

  /// Repeats the ends of diagonal t, which then stand in for neighbours outside the picture.
  void pad(uint16_t* samples, int t) const {
    uint16_t* first = samples + offset(t);
    const int n = length(t);
    std::fill_n(first - kPadding, kPadding, n > 0 ? first[0] : 0);
    std::fill_n(first + n, kPadding, n > 0 ? first[n - 1] : 0);
  }

 private:
  static constexpr int kPadding = 2;
  // Empty diagonals at both ends, for the farthest neighbours: two above, and one below.
  static constexpr int kBefore = 4;
  static constexpr int kAfter = 2;

  Size size_;
  std::vector<ptrdiff_t> row_zero_;
  size_t storage_;
};

}  // namespace mvd::lossless::v1
