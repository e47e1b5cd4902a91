// SPDX-License-Identifier: LGPL-2.1-or-later
// Prediction of a block from the samples above it and to its left.
#pragma once

#include "common/entropy/context.h"
#include "common/hybrid/picture.h"

namespace mvd::hybrid {

/// After planar and DC come 32 directions, clockwise from the lower left.
inline constexpr int kPlanar = 0;
inline constexpr int kDc = 1;
inline constexpr int kFirstDirection = 2;
inline constexpr int kHorizontal = 10;
inline constexpr int kVertical = 26;
inline constexpr int kIntraModes = 34;
/// The first direction again, read from the upper right. It can be predicted, but code_intra_mode() cannot say it.
inline constexpr int kUpperRight = 34;

/// Twice a block's side of samples each way. Those not yet decoded repeat the nearest that is.
class Border {
 public:
  /// `halved` is for a chroma plane, where `block` and `slice` still count luma samples.
  Border(Levels plane, const Slice& slice, const Block& block, Level fallback, bool halved = false);
  /// From `tops` samples above the square at (x, y), and `lefts` beside it; each at most twice the side.
  Border(Levels plane, int x, int y, int side, int tops, int lefts, Level fallback);

  /// From -1, the corner.
  Level top(int x) const { return line_[kCorner + 1 + x]; }
  Level left(int y) const { return line_[kCorner - 1 - y]; }
  /// By (1 2 1) / 4.
  Border smoothed() const;

  /// Two neighbours that differ by more than `edge` are never blended along a direction.
  void predict(int mode, PlaneView<Level> out, int edge = kMaxLevel) const;

 private:
  static constexpr int kCorner = 2 * kMaxBlockSide + 1;

  int side_;
  std::array<Level, 2 * kCorner + 1> line_;
};

using IntraContexts = std::array<Context, 5>;

/// `neighbour` is the mode of a block nearby.
template <class Coder>
int code_intra_mode(Coder& coder, IntraContexts& contexts, int mode, int neighbour) {
  const std::array<int, 5> likely = {kPlanar, kDc, kHorizontal, kVertical, neighbour};
  const bool repeats = std::find(likely.begin(), likely.end() - 1, neighbour) != likely.end() - 1;
  for (size_t i = 0; i < likely.size() - repeats; ++i) {
    if (code_bit(coder, contexts[i], mode == likely[i])) return likely[i];
  }
  return kFirstDirection + static_cast<int>(code_raw_bits(coder, mode - kFirstDirection, 5));
}

/// The mode with the lowest cost(mode), among every `stride`th direction and then around the best.
template <class Cost>
int search_intra_mode(int stride, Cost cost) {
  int best = kPlanar;
  auto lowest = cost(kPlanar);
  const auto consider = [&](int mode) {
    if (mode < kDc || mode >= kIntraModes) return;
    if (const auto value = cost(mode); value < lowest) {
      lowest = value;
      best = mode;
    }
  };
  consider(kDc);
  for (int mode = kFirstDirection; mode < kIntraModes; mode += stride) consider(mode);
  for (stride /= 2; stride > 0 && best >= kFirstDirection; stride /= 2) {
    const int centre = best;
    consider(centre - stride);
    consider(centre + stride);
  }
  return best;
}

}  // namespace mvd::hybrid
