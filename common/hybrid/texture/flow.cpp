// SPDX-License-Identifier: LGPL-2.1-or-later
// The combined local and global method of Bruhn, Weickert and Schnörr, 2005, from coarse to fine. Each cell sums its
// samples' constraints, so the solver works on a sixteenth as many unknowns as there are samples.
#include "common/hybrid/texture/flow.h"

#include <cmath>

#include "common/geometry/sampling.h"
#include "common/hybrid/smoothing.h"

namespace mvd::hybrid {
namespace {

constexpr int kBandRows = 32;
constexpr int kCoarsestSide = 8;

Size cells_of(Size size) {
  return {divide_up(size.width, kFlowCell), divide_up(size.height, kFlowCell)};
}

// By (1 3 3 1) / 8 each way.
Plane<uint8_t> half_of(const PlaneView<const uint8_t>& plane) {
  const auto half = Plane<uint8_t>::uninitialised(chroma_size(plane.size()));
  const int width = plane.width();
  std::vector<int> sums(width + 3);
  for (int y = 0; y < half.height(); ++y) {
    const auto row = [&](int i) { return &plane.clamped(0, 2 * y + i); };
    const std::array rows = {row(-1), row(0), row(1), row(2)};
    for (int x = 0; x < width; ++x) sums[x + 1] = rows[0][x] + 3 * (rows[1][x] + rows[2][x]) + rows[3][x];
    sums[0] = sums[1];
    sums[width + 2] = sums[width + 1] = sums[width];
    for (ptrdiff_t x = 0; x < half.width(); ++x) {
      const int* at = &sums[2 * x];
      half.row(y)[x] = static_cast<uint8_t>((at[0] + 3 * (at[1] + at[2]) + at[3] + 32) >> 6);
    }
  }
  return half;
}

// Row `y` of the flow on a grid that is `ratio` times as fine, with its lengths times `scale`.
void spread_row(const Flow& flow, int ratio, float scale, int y, int count, float* xs, float* ys) {
  const auto share = [ratio](int phase) { return (static_cast<float>(phase) + 0.5F) / static_cast<float>(ratio); };
  const int below = (y + ratio / 2) / ratio;
  const FlowVector* upper = &flow.clamped(0, below - 1);
  const FlowVector* lower = &flow.clamped(0, below);
  const float down = share((y + ratio / 2) % ratio);
  std::array<float, kFlowCell> shares{};
  for (int phase = 0; phase < ratio; ++phase) shares[phase] = share(phase);
  FlowVector left = between(upper[0], lower[0], down);
  for (int cell = 0, x = -ratio / 2; x < count; ++cell) {
    const int at = std::min(cell, flow.width() - 1);
    const FlowVector right = between(upper[at], lower[at], down);
    for (int phase = 0; phase < ratio; ++phase, ++x) {
      if (x < 0 || x >= count) continue;
      const FlowVector vector = between(left, right, shares[phase]);
      xs[x] = scale * vector.x;
      ys[x] = scale * vector.y;
    }
    left = right;
  }
}

Flow doubled(const Flow& coarse, Size cells) {
  const Flow flow(cells);
  std::vector<float> xs(cells.width);
  std::vector<float> ys(cells.width);
  for (int y = 0; y < cells.height; ++y) {
    spread_row(coarse, 2, 2, y, cells.width, xs.data(), ys.data());
    for (int x = 0; x < cells.width; ++x) flow.at(x, y) = {xs[x], ys[x]};
  }
  return flow;
}

// A cell's sums of the slopes x and y, the mismatch t, and their products.
struct Sums {
  int x, y, t, xx, xy, yy, xt, yt, tt, count;
};

// Slopes are those of both pictures over two samples, and so four times too steep.
constexpr float kSlopeScale = 4;

Plane<Sums> sums_of(const PlaneView<const uint8_t>& current, const PlaneView<const uint8_t>& moved,
                    const Workers& workers) {
  const int width = current.width();
  const Plane<Sums> cells(cells_of(current.size()));
  workers.for_bands(current.height(), kBandRows, [&](int first, int end) {
    std::vector<int16_t> both(width + 2);
    for (int y = first; y < end; ++y) {
      const auto rows = [&](int dy) { return std::pair{&current.clamped(0, y + dy), &moved.clamped(0, y + dy)}; };
      const auto [own, other] = rows(0);
      const auto [own_above, other_above] = rows(-1);
      const auto [own_below, other_below] = rows(1);
      for (int x = 0; x < width; ++x) both[x + 1] = static_cast<int16_t>(own[x] + other[x]);
      both[0] = both[1];
      both[width + 1] = both[width];
      for (int left = 0; left < width; left += kFlowCell) {
        Sums sums = cells.at(left / kFlowCell, y / kFlowCell);
        for (int x = left; x < std::min(left + kFlowCell, width); ++x) {
          const int dx = both[x + 2] - both[x];
          const int dy = own_below[x] + other_below[x] - own_above[x] - other_above[x];
          const int dt = other[x] - own[x];
          sums = {sums.x + dx,       sums.y + dy,       sums.t + dt,       sums.xx + dx * dx, sums.xy + dx * dy,
                  sums.yy + dy * dy, sums.xt + dx * dt, sums.yt + dy * dt, sums.tt + dt * dt, sums.count + 1};
        }
        cells.at(left / kFlowCell, y / kFlowCell) = sums;
      }
    }
  });
  return cells;
}

// A cell's vector v solves (matrix + the ties' sum) v = pull + the sum of its neighbours' vectors times their ties.
struct Equation {
  float xx, xy, yy;
  FlowVector pull;
  // To the cells on the right and below.
  float across, down;
};

Plane<Equation> equations_of(const Plane<Sums>& cells, const Flow& flow, Size size) {
  // In squared samples and squared pixels: below these, mismatch and roughness count by their squares.
  constexpr float kNoise = 4;
  constexpr float kRoughness = 0.05F;
  constexpr float kStiffness = 12;
  // Keeps a cell near where it was, since the slopes hold only there.
  constexpr float kDamping = 1;
  const Plane<float> light(cells.size());
  for (int y = 0; y < cells.height(); ++y) {
    std::transform(cells.row(y), cells.row(y) + cells.width(), light.row(y),
                   [](const Sums& sums) { return static_cast<float>(sums.t) / static_cast<float>(sums.count); });
  }
  smooth(light, 2);
  const Plane<Equation> equations(cells.size());
  for (int y = 0; y < cells.height(); ++y) {
    for (int x = 0; x < cells.width(); ++x) {
      const Sums& sums = cells.at(x, y);
      const FlowVector now = flow.at(x, y);
      const auto real = [](int sum) { return static_cast<float>(sum); };
      const float lit = light.at(x, y);
      const float mismatch = std::max((real(sums.tt) - 2 * lit * real(sums.t)) / real(sums.count) + lit * lit, 0.F);
      const float to_x = real(kFlowCell * x + kFlowCell / 2) + now.x;
      const float to_y = real(kFlowCell * y + kFlowCell / 2) + now.y;
      const bool inside = to_x >= 0 && to_y >= 0 && to_x <= real(size.width + 1) && to_y <= real(size.height + 1);
      const float weight = inside ? 1 / (kSlopeScale * kSlopeScale * std::sqrt(mismatch + kNoise)) : 0;
      const auto tie = [&](int u, int v) {
        if (!flow.contains(u, v)) return 0.F;
        const FlowVector step = {flow.at(u, v).x - now.x, flow.at(u, v).y - now.y};
        return kStiffness / std::sqrt(step.x * step.x + step.y * step.y + kRoughness);
      };
      Equation& e = equations.at(x, y);
      e = {weight * real(sums.xx) + kDamping,
           weight * real(sums.xy),
           weight * real(sums.yy) + kDamping,
           {},
           tie(x + 1, y),
           tie(x, y + 1)};
      e.pull = {e.xx * now.x + e.xy * now.y - kSlopeScale * weight * (real(sums.xt) - lit * real(sums.x)),
                e.xy * now.x + e.yy * now.y - kSlopeScale * weight * (real(sums.yt) - lit * real(sums.y))};
    }
  }
  return equations;
}

// Successive over-relaxation, over the two colours of a chessboard in turn.
void relax(const Plane<Equation>& equations, const Flow& flow) {
  constexpr int kSweeps = 4;
  constexpr float kOvershoot = 1.6F;
  constexpr float kLongest = 4096;
  for (int sweep = 0; sweep < 2 * kSweeps; ++sweep) {
    for (int y = 0; y < flow.height(); ++y) {
      for (int x = (y + sweep) % 2; x < flow.width(); x += 2) {
        const Equation& e = equations.at(x, y);
        FlowVector pull = e.pull;
        float ties = 0;
        const auto add = [&](float tie, FlowVector other) {
          pull = {pull.x + tie * other.x, pull.y + tie * other.y};
          ties += tie;
        };
        if (x > 0) add(equations.at(x - 1, y).across, flow.at(x - 1, y));
        if (y > 0) add(equations.at(x, y - 1).down, flow.at(x, y - 1));
        if (x + 1 < flow.width()) add(e.across, flow.at(x + 1, y));
        if (y + 1 < flow.height()) add(e.down, flow.at(x, y + 1));
        const float xx = e.xx + ties;
        const float yy = e.yy + ties;
        const float scale = 1 / std::max(xx * yy - e.xy * e.xy, 1.F);
        const FlowVector next = between(
            flow.at(x, y), {(yy * pull.x - e.xy * pull.y) * scale, (xx * pull.y - e.xy * pull.x) * scale}, kOvershoot);
        flow.at(x, y) = {std::clamp(next.x, -kLongest, kLongest), std::clamp(next.y, -kLongest, kLongest)};
      }
    }
  }
}

Flow flow_at_level(const PlaneView<const uint8_t>& current, const PlaneView<const uint8_t>& reference, int warps,
                   const Workers& workers) {
  const Size cells = cells_of(current.size());
  const bool coarsest = std::min(current.width(), current.height()) < 2 * kCoarsestSide;
  // Coarse levels are cheap, and set what the finer can find.
  const Flow flow =
      coarsest ? Flow(cells) : doubled(flow_at_level(half_of(current), half_of(reference), warps + 1, workers), cells);
  for (int warp = 0; warp < warps; ++warp)
    relax(equations_of(sums_of(current, moved_by(flow, reference, workers), workers), flow, current.size()), flow);
  return flow;
}

}  // namespace

Flow find_flow(PlaneView<const uint8_t> current, PlaneView<const uint8_t> reference, const Workers& workers) {
  return flow_at_level(current, reference, 1, workers);
}

Plane<uint8_t> moved_by(const Flow& flow, PlaneView<const uint8_t> reference, const Workers& workers, bool halved) {
  const int width = reference.width();
  auto moved = Plane<uint8_t>::uninitialised(reference.size());
  workers.for_bands(moved.height(), kBandRows, [&](int first, int end) {
    std::vector<float> xs(width);
    std::vector<float> ys(width);
    PaddedRow out(width);
    for (int y = first; y < end; ++y) {
      spread_row(flow, kFlowCell >> halved, halved ? 0.5F : 1.F, y, width, xs.data(), ys.data());
      for (int x = 0; x < width; ++x) {
        xs[x] += static_cast<float>(x);
        ys[x] += static_cast<float>(y);
      }
      sample_points(reference, xs.data(), ys.data(), width, out.data());
      std::copy_n(out.data(), width, moved.row(y));
    }
  });
  return moved;
}

}  // namespace mvd::hybrid
