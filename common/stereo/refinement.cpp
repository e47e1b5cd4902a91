// SPDX-License-Identifier: LGPL-2.1-or-later
// The constants were chosen for the quality of views rendered between Middlebury's cameras.
#include "common/stereo/refinement.h"

#include <cmath>
#include <utility>
#include <vector>

namespace mvd::stereo {
namespace {

// Disparities that differ by more are of two surfaces.
constexpr int kSameSurface = 3 * kUnitsPerPixel / 2;

int whole_pixels(int disparity) {
  return (disparity + kUnitsPerPixel / 2) / kUnitsPerPixel;
}

int difference(const Colour& a, const Colour& b) {
  return std::abs(a[0] - b[0]) + 2 * (std::abs(a[1] - b[1]) + std::abs(a[2] - b[2]));
}

// How much the other view speaks against a disparity at (x, y), as a difference of colours. A point may be hidden
// there, but cannot stand before what is seen there.
int implausibility(const Side& own, const Side& other, int x, int y, int disparity) {
  constexpr int kHidden = 7;
  constexpr int kContradicted = 40;
  const int there = x + own.direction * whole_pixels(disparity);
  if (there < 0 || there >= other.colours.width()) return 0;
  const int seen = other.disparities.at(there, y);
  if (seen > disparity + kSameSurface) return kHidden;
  if (seen > 0 && seen < disparity - kSameSurface) return kContradicted;
  return std::min(difference(own.colours.at(x, y), other.colours.at(there, y)), kContradicted);
}

// Disparities, each times its weight, and the weights.
struct Mean {
  float sum;
  float weight;
};

// The sample's own disparity, and where it has a gradient, the one at which its luma would match exactly.
Mean evidence_at(const Side& own, const Side& other, int x, int y) {
  constexpr float kOwnWeight = 8;
  constexpr float kMostWeight = 400;
  constexpr float kLargestMismatch = 16;
  const int disparity = own.disparities.at(x, y);
  const auto value = static_cast<float>(disparity);
  const Mean alone = {kOwnWeight * value, kOwnWeight};
  const int place = kUnitsPerPixel * x + own.direction * disparity;
  const int there = place / kUnitsPerPixel;
  if (place < 0 || there + 1 >= own.colours.width() ||
      std::abs(other.disparities.at(there, y) - disparity) > 2 * kUnitsPerPixel) {
    return alone;
  }
  const auto luma = [y](const Side& side, int at) { return static_cast<float>(side.colours.clamped(at, y)[0]); };
  const float rise = luma(other, there + 1) - luma(other, there);
  const float fraction = static_cast<float>(place % kUnitsPerPixel) / kUnitsPerPixel;
  const float mismatch = luma(own, x) - luma(other, there) - fraction * rise;
  const float gradient = static_cast<float>(own.direction) * (rise / 2 + (luma(own, x + 1) - luma(own, x - 1)) / 4);
  if (gradient == 0 || std::abs(mismatch) > kLargestMismatch + std::abs(gradient)) return alone;
  const float weight = std::min(gradient * gradient, kMostWeight);
  return {alone.sum + weight * (value + kUnitsPerPixel * std::clamp(mismatch / gradient, -1.F, 1.F)),
          alone.weight + weight};
}

// Adds up, along one axis, what is near each sample and on its surface.
Plane<Mean> gathered(const Plane<Mean>& means, const Disparities& disparities, int step_x, int step_y) {
  constexpr int kRadius = 3;
  Plane<Mean> out(means.size());
  for (int y = 0; y < out.height(); ++y) {
    for (int i = -kRadius; i <= kRadius; ++i) {
      const int across = i * step_x;
      const int row = y + i * step_y;
      if (row < 0 || row >= out.height()) continue;
      for (int x = std::max(0, -across), end = out.width() - std::max(0, across); x < end; ++x) {
        const auto counts =
            static_cast<float>(std::abs(disparities.at(x + across, row) - disparities.at(x, y)) <= kSameSurface);
        out.at(x, y).sum += counts * means.at(x + across, row).sum;
        out.at(x, y).weight += counts * means.at(x + across, row).weight;
      }
    }
  }
  return out;
}

// The cheapest paths from the matched samples, by sweeps over the picture.
class Filling {
 public:
  Filling(const Side& own, const Side& other)
      : own_(own), other_(other), out_(clone(own.disparities)), paths_(out_.size()) {
    for (int y = 0; y < out_.height(); ++y) {
      for (int x = 0; x < out_.width(); ++x) paths_.at(x, y) = {out_.at(x, y) ? 0 : INT32_MAX, own.colours.at(x, y)};
    }
  }

  // Each of the steps is 1 or -1.
  void sweep(int step_x, int step_y) {
    for (int y = step_y > 0 ? 0 : out_.height() - 1; y >= 0 && y < out_.height(); y += step_y) {
      for (int x = step_x > 0 ? 0 : out_.width() - 1; out_.contains(x, y); x += step_x) {
        if (own_.disparities.at(x, y)) continue;
        extend(x - step_x, y, x, y);
        for (const int from_x : {x, x - step_x, x + step_x}) extend(from_x, y - step_y, x, y);
      }
    }
  }

  const Disparities& result() const { return out_; }

 private:
  struct Path {
    int32_t cost;
    Colour start;
  };

  void extend(int from_x, int from_y, int x, int y) {
    constexpr int kStepCost = 8;
    constexpr int kMostUnlike = 40;
    constexpr int kImplausibilityWeight = 12;
    if (!out_.contains(from_x, from_y)) return;
    const Path& from = paths_.at(from_x, from_y);
    Path& path = paths_.at(x, y);
    if (from.cost >= path.cost) return;
    const Colour& colour = own_.colours.at(x, y);
    int cost = kStepCost + std::min(difference(from.start, colour), kMostUnlike) +
               kImplausibilityWeight * implausibility(own_, other_, x, y, out_.at(from_x, from_y));
    if (from_x != x && from_y != y) cost += cost / 2;
    cost += difference(own_.colours.at(from_x, from_y), colour);
    if (cost >= path.cost - from.cost) return;
    path = {from.cost + cost, from.start};
    out_.at(x, y) = out_.at(from_x, from_y);
  }

  const Side& own_;
  const Side& other_;
  Disparities out_;
  Plane<Path> paths_;
};

class WeightedMedian {
 public:
  WeightedMedian(const Side& own, const Side& other, int spacing) : own_(own), other_(other), spacing_(spacing) {
    // The difference of colours that divides a weight by e.
    constexpr float kFalloff = 30;
    for (size_t i = 0; i < weights_.size(); ++i) weights_[i] = std::exp(-static_cast<float>(i) / kFalloff);
  }

  // (x, y) is no hole.
  int at(int x, int y) {
    constexpr int kRadius = 2;
    int lowest = INT32_MAX;
    int highest = 0;
    for (int v = y - kRadius * spacing_; v <= y + kRadius * spacing_; v += spacing_) {
      for (int u = x - kRadius * spacing_; u <= x + kRadius * spacing_; u += spacing_) {
        const int disparity = own_.disparities.contains(u, v) ? own_.disparities.at(u, v) : 0;
        if (disparity == 0) continue;
        const float weight = weight_of(difference(own_.colours.at(x, y), own_.colours.at(u, v)));
        const int bin = whole_pixels(disparity);
        bins_[bin] = {bins_[bin].sum + weight * static_cast<float>(disparity), bins_[bin].weight + weight};
        lowest = std::min(lowest, bin);
        highest = std::max(highest, bin);
      }
    }
    float total = 0;
    running_.clear();
    for (int bin = lowest; bin <= highest; ++bin) {
      const Mean mean = std::exchange(bins_[bin], {});
      if (mean.weight == 0) continue;
      const auto disparity = static_cast<int>(std::lround(mean.sum / mean.weight));
      total += mean.weight * weight_of(3 * implausibility(own_, other_, x, y, disparity) / 2);
      running_.emplace_back(total, disparity);
    }
    return std::ranges::find_if(running_, [total](const auto& entry) { return 2 * entry.first >= total; })->second;
  }

 private:
  float weight_of(size_t unlikeness) const { return weights_[std::min(unlikeness, weights_.size() - 1)]; }

  const Side& own_;
  const Side& other_;
  int spacing_;
  std::array<float, 256> weights_{};
  // By whole pixels; all zero between calls.
  std::vector<Mean> bins_ = std::vector<Mean>(whole_pixels(INT16_MAX) + 1);
  // Each disparity in ascending order, after the weight up to it.
  std::vector<std::pair<float, int>> running_;
};

}  // namespace

Disparities checked(const Side& own, const Side& other) {
  Disparities out(own.disparities.size());
  // The outermost columns have no gradient to be matched by.
  const auto is_inside = [&out](int x) { return x > 0 && x < out.width() - 1; };
  for (int y = 0; y < out.height(); ++y) {
    for (int x = 1; is_inside(x); ++x) {
      const int16_t disparity = own.disparities.at(x, y);
      const int there = x + own.direction * whole_pixels(disparity);
      const int seen = is_inside(there) ? other.disparities.at(there, y) : 0;
      if (seen > 0 && std::abs(seen - disparity) <= kUnitsPerPixel) out.at(x, y) = disparity;
    }
  }
  return out;
}

Disparities polished(const Side& own, const Side& other) {
  Disparities out(own.disparities.size());
  Plane<Mean> means(out.size());
  for (int y = 0; y < out.height(); ++y) {
    for (int x = 0; x < out.width(); ++x) {
      if (own.disparities.at(x, y)) means.at(x, y) = evidence_at(own, other, x, y);
    }
  }
  means = gathered(gathered(means, own.disparities, 1, 0), own.disparities, 0, 1);
  for (int y = 0; y < out.height(); ++y) {
    for (int x = 0; x < out.width(); ++x) {
      const Mean& mean = means.at(x, y);
      if (own.disparities.at(x, y)) out.at(x, y) = static_cast<int16_t>(std::max(mean.sum / mean.weight + 0.5F, 1.F));
    }
  }
  return out;
}

Disparities filled(const Side& own, const Side& other) {
  Filling filling(own, other);
  for (const auto& [step_x, step_y] : {std::pair{1, 1}, {-1, -1}, {-1, 1}, {1, -1}}) filling.sweep(step_x, step_y);
  return filling.result();
}

Disparities aligned(const Side& own, const Side& other, int spacing) {
  // Smaller changes would only undo the polish.
  constexpr int kLeastChange = kUnitsPerPixel / 4;
  Disparities out = clone(own.disparities);
  WeightedMedian median(own, other, spacing);
  const int reach = spacing + 1;
  for (int y = 0; y < out.height(); ++y) {
    for (int x = 0; x < out.width(); ++x) {
      const int disparity = out.at(x, y);
      const auto jumps = [&](int u, int v) {
        return std::abs(own.disparities.clamped(u, v) - disparity) > kSameSurface;
      };
      if (disparity == 0 || !(jumps(x - reach, y) || jumps(x + reach, y) || jumps(x, y - reach) || jumps(x, y + reach)))
        continue;
      const int middle = median.at(x, y);
      if (std::abs(middle - disparity) > kLeastChange) out.at(x, y) = static_cast<int16_t>(middle);
    }
  }
  return out;
}

}  // namespace mvd::stereo
