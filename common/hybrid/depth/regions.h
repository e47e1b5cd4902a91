// SPDX-License-Identifier: LGPL-2.1-or-later
// A block cut into regions, and the smooth surface of each.
#pragma once

#include <span>

#include "common/entropy/mask_model.h"
#include "common/hybrid/moments.h"
#include "common/hybrid/picture.h"

namespace mvd::hybrid {

inline constexpr int kMaxRegions = 3;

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

}  // namespace mvd::hybrid
