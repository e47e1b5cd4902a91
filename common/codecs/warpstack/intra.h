// Predicting a square block from the samples above it and to its left.
#pragma once

#include "common/codecs/warpstack/levels.h"

namespace mvd::warpstack {

/// After these two come the directions, from the bottom left over the top left to the top right.
inline constexpr int kPlanarMode = 0;
inline constexpr int kMeanMode = 1;
inline constexpr int kHorizontalMode = 10;
inline constexpr int kVerticalMode = 26;
inline constexpr int kIntraModes = 35;

class IntraEdge {
 public:
  /// Places outside the picture read the nearest sample inside. Without `below_left`, the left column ends at the
  /// block's last row.
  IntraEdge(Levels picture, int x, int y, int side, bool below_left);

  void predict(int mode, const PlaneView<Level>& out) const;

 private:
  void predict_planar(const PlaneView<Level>& out) const;
  void predict_along(int mode, const PlaneView<Level>& out) const;
  /// 0 is the corner; positive places run along the top, negative ones down the left.
  int at(int place) const { return samples_[2 * side_ + place]; }

  int side_;
  // Smoothed by (1 2 1) / 4, as in H.264.
  std::array<Level, 4 * hybrid::kMaxBlockSide + 1> samples_;
};

}  // namespace mvd::warpstack
