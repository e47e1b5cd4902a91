// SPDX-License-Identifier: LGPL-2.1-or-later
// The encoder's choice of a tree's facets.
#pragma once

#include "common/regions/facet_shapes.h"
#include "common/regions/source.h"

namespace mvd::regions {

/// About what each kind of block costs, in bits; a cut costs more for each step of its outline.
inline constexpr double kKeepBits = 2;
inline constexpr double kPlaneBits = 8;
inline constexpr double kCutBits = 16;
inline constexpr double kOutlineBits = 0.8;
inline constexpr double kSplitBits = 1;

enum class Kind : uint8_t { Split, Keep, Plane, Cut };

struct Node {
  Kind kind = Kind::Split;
  /// Of a cut: the samples above this make its second part.
  int threshold = 0;
};

/// The encoder's choices within one tree.
class Planner {
 public:
  explicit Planner(const Source& source) : source_(source), lambda_(source.scale.lambda()) {}

  void start_tree(int left, int top, Size size, hybrid::Levels planes) {
    levels_ = source_.levels.window(left, top, size);
    for (int y = 0; y < size.height; ++y) {
      const Level* level = levels_.row(y);
      const Level* plane = &planes.at(left, top + y);
      Running sum;
      for (int x = 0; x < size.width; ++x) {
        const int v = level[x];
        const int64_t error = v - plane[x];
        running_[y][x + 1] = sum = {sum.v + v, sum.xv + x * v, sum.vv + int64_t{v} * v, sum.error + error * error};
      }
    }
  }

  void plan(const Shape& shape) {
    nodes_.clear();
    next_ = 0;
    choose(shape, {});
  }
  /// In the order of coding.
  Node next() { return nodes_[next_++]; }
  Sums sums(const Shape& shape, const Block& block) const { return measure(shape, block, &running_).sums; }

  /// Sets the block's rows of `high`.
  void cut(const Shape& shape, const Block& block, int threshold, Shape& high) const {
    std::fill_n(high.begin() + block.y, block.side, 0);
    for_each_run(shape, block, [&](int y, int first, int end) {
      const Level* level = levels_.row(y);
      uint64_t bits = 0;
      for (int x = end - 1; x >= first; --x) bits = 2 * bits + (level[x] > threshold);
      high[y] |= bits << first;
    });
  }

 private:
  int middle_level(const Shape& shape, const Block& block) const {
    Level low = hybrid::kMaxLevel;
    Level high = 0;
    for_each_run(shape, block, [&](int y, int first, int end) {
      const Level* level = levels_.row(y);
      for (int x = first; x < end; ++x) {
        low = std::min(low, level[x]);
        high = std::max(high, level[x]);
      }
    });
    return (low + high) / 2;
  }

  double cost_of_cut(const Shape& shape, const Block& block, const Sums& whole, int threshold) {
    cut(shape, block, threshold, high_);
    int outline = 0;
    const uint64_t inside = columns(block.x, block.side);
    for (int y = block.y; y < block.y + block.side; ++y) {
      const uint64_t row = shape[y] & inside;
      uint64_t steps = (high_[y] ^ high_[y] << 1) & row & row << 1;
      if (y > block.y) steps |= (high_[y] ^ high_[y - 1]) & row & shape[y - 1];
      outline += std::popcount(steps);
    }
    const Sums high = sums(high_, block);
    Sums low = whole;
    low += {{-high.n, -high.x, -high.y, -high.xx, -high.xy, -high.yy, -high.v, -high.xv, -high.yv}, -high.vv};
    return low.misfit(low.plane()) + high.misfit(high.plane()) + lambda_ * (kCutBits + kOutlineBits * outline);
  }

  // Appends the block's nodes, and gives their cost.
  double choose(const Shape& shape, const Block& block) {
    if (is_empty(shape, block)) return 0;
    const Measure whole = measure(shape, block, &running_);
    Node best{Kind::Keep};
    double lowest = whole.error + lambda_ * kKeepBits;
    const auto consider = [&](Node node, double cost) {
      if (cost < lowest) best = node;
      lowest = std::min(lowest, cost);
    };
    consider({Kind::Plane}, whole.sums.misfit(whole.sums.plane()) + lambda_ * kPlaneBits);
    if (block.side <= kWidestCut && block.side >= kNarrowestCut && lowest > lambda_ * (kCutBits + kPlaneBits)) {
      const int threshold = middle_level(shape, block);
      consider({Kind::Cut, threshold}, cost_of_cut(shape, block, whole.sums, threshold));
    }
    if (block.side > 1 && lowest > lambda_ * 3 * kPlaneBits) {
      const size_t before = nodes_.size();
      nodes_.push_back({Kind::Split});
      double cost = lambda_ * kSplitBits;
      for (int i = 0; i < 4 && cost < lowest; ++i) cost += choose(shape, block.quarter(i));
      if (cost < lowest) return cost;
      nodes_.resize(before);
    }
    nodes_.push_back(best);
    return lowest;
  }

  const Source& source_;
  double lambda_;
  hybrid::Levels levels_;
  RunningSums running_;
  Shape high_{};
  std::vector<Node> nodes_;
  size_t next_ = 0;
};

}  // namespace mvd::regions
