// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/smoothing.h"

#include <span>

#include "common/codecs/warpstack/kernels.h"

namespace mvd::warpstack {
namespace {

struct Offset {
  int x;
  int y;
};

// The first four serve alone too.
constexpr std::array<Offset, 16> kGrids = {{{1, 5},
                                            {3, 1},
                                            {5, 7},
                                            {7, 3},
                                            {0, 0},
                                            {4, 4},
                                            {2, 6},
                                            {6, 2},
                                            {0, 4},
                                            {4, 0},
                                            {2, 2},
                                            {6, 6},
                                            {1, 1},
                                            {5, 3},
                                            {3, 5},
                                            {7, 7}}};

// A tile is as wide as the kernel's blocks, less the one that a shifted grid needs.
constexpr int kTileWidth = (kBlocksAtOnce - 1) * kCell;
constexpr int kTileRows = 4 * kCell;

class TileSmoother {
 public:
  TileSmoother(Levels picture, int threshold, std::span<const Offset> grids, const PlaneView<const uint8_t>& wanted)
      : picture_(picture), threshold_(static_cast<float>(threshold)), grids_(grids), wanted_(wanted) {}

  void smooth(int left, int top, const PlaneView<Level>& out) {
    const Size size = {std::min(kTileWidth, out.width() - left), std::min(kTileRows, out.height() - top)};
    std::array<bool, kTileRows / kCell + 2> busy{};
    for (int y = 0; y < size.height; y += kCell) {
      for (int x = 0; x < size.width; x += kCell) busy[y / kCell + 1] |= is_wanted(left + x, top + y);
    }
    if (std::ranges::count(busy, true) == 0) return;
    comb(left - kCell, top - kCell);
    for (const Offset offset : grids_) {
      for (int row = 0; row <= size.height / kCell; ++row) {
        if (busy[row] || (offset.y > 0 && busy[row + 1]))
          add_denoised_blocks({samples_, sums_, weights_}, offset.x, row * kCell + offset.y, threshold_);
      }
    }
    for (int y = 0; y < size.height; y += kCell) {
      for (int x = 0; x < size.width; x += kCell) {
        if (is_wanted(left + x, top + y))
          write_cell(x / kCell + 1, y + kCell, out.window(left + x, top + y, {kCell, kCell}));
      }
    }
  }

 private:
  // With a cell more on every side.
  static constexpr Size kCombed = {kBlocksAtOnce + 1, (kTileRows + 2 * kCell) * kCell};

  bool is_wanted(int x, int y) const { return wanted_.empty() || wanted_.at(x / kCell, y / kCell); }

  void comb(int left, int top) {
    for (int y = 0; y < kCombed.height / kCell; ++y) {
      const Level* row = &picture_.clamped(0, top + y);
      float* const to = samples_.row(y * kCell);
      for (int block = 0; block < kCombed.width; ++block) {
        const int x = left + block * kCell;
        const bool inside = x >= 0 && x < picture_.width();
        const Level* from = row + std::clamp(x, 0, picture_.width() - 1);
        for (int u = 0; u < kCell; ++u) to[u * kCombed.width + block] = from[inside ? u : 0];
      }
    }
    for (const Plane<float>* plane : {&sums_, &weights_}) std::fill_n(plane->row(0), kCombed.area(), 0);
  }

  void write_cell(int block, int top, const PlaneView<Level>& cell) const {
    const float* sums = &sums_.at(block, top * kCell);
    const float* weights = &weights_.at(block, top * kCell);
    for (int v = 0; v < kCell; ++v) {
      Level* row = cell.row(v);
      for (int u = 0; u < kCell; ++u, sums += kCombed.width, weights += kCombed.width) {
        row[u] = static_cast<Level>(std::clamp((static_cast<int>(2 * *sums / *weights) + 1) >> 1, 0, kTopLevel));
      }
    }
  }

  Levels picture_;
  float threshold_;
  std::span<const Offset> grids_;
  PlaneView<const uint8_t> wanted_;
  Plane<float> samples_{kCombed};
  Plane<float> sums_{kCombed};
  Plane<float> weights_{kCombed};
};

Plane<Level> smoothed(Levels picture, int step, Smoothing smoothing, const PlaneView<const uint8_t>& wanted,
                      const Workers& workers) {
  Plane<Level> out = clone(picture);
  const auto grids = std::span(kGrids).first(smoothing.thorough ? kGrids.size() : 4);
  workers.for_bands(picture.height(), 2 * kTileRows, [&](int first, int end) {
    TileSmoother tiles(picture, step * smoothing.strength / Smoothing::kStrengths, grids, wanted);
    for (int y = first; y < end; y += kTileRows) {
      for (int x = 0; x < picture.width(); x += kTileWidth) tiles.smooth(x, y, out);
    }
  });
  return out;
}

}  // namespace

void smooth(const PlaneView<Level>& picture, int step, Smoothing smoothing, const PlaneView<const uint8_t>& wanted,
            const Workers& workers) {
  if (smoothing.strength > 0) copy_samples(smoothed(picture, step, smoothing, wanted, workers), picture);
}

Smoothing smooth_towards(Levels source, const PlaneView<Level>& picture, int step, SpeedPreset preset,
                         const PlaneView<const uint8_t>& wanted, const Workers& workers) {
  constexpr int kUsualStrength = 3;
  Smoothing best;
  Plane<Level> best_picture;
  int64_t least = picture_error(source, picture);
  const auto improves = [&](int strength) {
    const Smoothing smoothing = {strength, preset != SpeedPreset::Fast};
    Plane<Level> trial = smoothed(picture, step, smoothing, wanted, workers);
    const int64_t error = picture_error(source, trial);
    if (error >= least) return false;
    least = error;
    best = smoothing;
    best_picture = std::move(trial);
    return true;
  };
  improves(kUsualStrength);
  if (preset == SpeedPreset::Best) {
    for (int strength = kUsualStrength + 1; strength < Smoothing::kStrengths && improves(strength);) ++strength;
    if (best.strength <= kUsualStrength) improves(kUsualStrength - 1);
  }
  if (best.strength > 0) copy_samples(best_picture, picture);
  return best;
}

}  // namespace mvd::warpstack
