// SPDX-License-Identifier: LGPL-2.1-or-later
// A block cut into regions, and the smooth surface of each.
#pragma once

#include <span>

#include "common/entropy/mask_model.h"
#include "common/hybrid/picture.h"

namespace mvd::hybrid {

inline constexpr int kMaxRegions = 3;

/// level + x * across + y * down.
struct Ramp {
  double level = 0;
  double across = 0;
  double down = 0;
};

/// The sum of the squares from 0 up to, but not including, `x`.
template <class Integer>
constexpr Integer squares_below(Integer x) {
  return (x - 1) * x * (2 * x - 1) / 6;
}

/// Weighted sums over points (x, y) with values v.
struct Moments {
  double n = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0, v = 0, xv = 0, yv = 0;

  static Moments of(const WeightedSums& sums, double unit_weight = 1);
  void add(double at_x, double at_y, double value);
  /// By least squares. `stiffness` is added to the spread each way, and so holds the slopes back.
  Ramp fit(double stiffness) const;
};

/// What is added to a region's surface, in quantiser steps: a constant, and slopes about its centre.
struct Correction {
  int level = 0;
  int across = 0;
  int down = 0;

  bool operator==(const Correction&) const = default;
};
using Corrections = std::array<Correction, kMaxRegions>;

class Regions {
 public:
  struct Run {
    uint8_t y, first, end, label;
  };

  /// One region.
  void set_whole(int side);
  /// `labels` are below `count`, and must outlive their use here.
  void set(MaskView labels, int count);

  int count() const { return count_; }
  int area(int region) const { return shapes_[region].area; }
  int label(int x, int y) const { return count_ == 1 ? 0 : labels_.at(x, y); }
  /// Empty for one region.
  MaskView labels() const { return count_ == 1 ? MaskView() : labels_; }
  std::span<const Run> runs() const { return {runs_.data(), run_count_}; }

  /// What one step of each of a correction's three parts comes to.
  Ramp steps(int region, int step) const;
  Ramp ramp_of(int region, const Correction& correction, const Ramp& unit) const;
  void paint(const std::array<Ramp, kMaxRegions>& ramps, PlaneView<Level> out) const;
  void correct(const Corrections& corrections, int step, PlaneView<Level> out) const;

 private:
  struct Shape {
    int area = 0, x = 0, y = 0, xx = 0, yy = 0;
  };

  void add_run(int y, int first, int end, int label);

  int count_ = 1;
  MaskView labels_;
  std::array<Shape, kMaxRegions> shapes_;
  size_t run_count_ = 0;
  std::array<Run, kMaxBlockArea> runs_;
};

/// The decoded samples around a block.
struct Surroundings {
  /// Of the block itself; those above and to the left can be read if the flags say so.
  Levels samples;
  bool has_top = false;
  bool has_left = false;
  bool has_top_right = false;
  /// The smallest jump between neighbours that counts as an edge.
  int edge = 1;
};

/// Each region's surface as the samples that touch it suggest: level, or with their slope. A region that touches none
/// takes another's. `touching` says which ones do.
std::array<Ramp, kMaxRegions> continue_surfaces(const Surroundings& around, const Regions& regions, bool sloped,
                                                std::array<bool, kMaxRegions>& touching);

/// Over `out`, which has each region's level, lets the border's samples flow down and right within each region.
void spread_border(const Surroundings& around, const Regions& regions, PlaneView<Level> out);

/// Where an edge meets a block's border.
struct Crossing {
  int height = 0;
  /// Halfway up.
  int threshold = 0;
  /// As for a Wedgelet.
  int place = 0;
};

/// The highest few, of which no two share a threshold.
struct Crossings {
  std::array<Crossing, 3> found;
  int count = 0;
};
Crossings find_crossings(const Surroundings& around);
/// The way that the edge runs as it enters the block.
Vector heading_of(const Surroundings& around, const Crossing& crossing);

}  // namespace mvd::hybrid
