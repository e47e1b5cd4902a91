// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/cube.h"

#include "common/base/limits.h"

namespace mvd::warpstack {
namespace {

constexpr int kPlanesOfSlice = 2 * kCell - 1;
constexpr int kLargestValue = INT16_MAX;

struct Place {
  int x;
  int y;
  int slice;

  int index() const { return y * kCell + x; }
};

template <class Visit>
void scan_plane(int plane, int slices, Visit visit) {
  for (int slice = std::min(plane, slices - 1); slice >= 0 && plane - slice < kPlanesOfSlice; --slice) {
    const int sum = plane - slice;
    for (int y = std::min(sum, kCell - 1); y >= 0 && sum - y < kCell; --y) visit(Place{sum - y, y, slice});
  }
}

// Of the values at the next higher frequencies, which are known by now.
int crowd_at(const Cube& cube, Place at) {
  constexpr std::array<uint8_t, 9> kCrowdOfSum = {0, 1, 2, 3, 3, 4, 4, 4, 5};
  const int32_t* own = &cube.slices[at.slice][at.index()];
  int sum = at.slice + 1 < cube.reach.slices ? std::abs(cube.slices[at.slice + 1][at.index()]) : 0;
  if (at.x < kCell - 1) sum += std::abs(own[1]) + (at.x < kCell - 2 ? std::abs(own[2]) : 0);
  if (at.y < kCell - 1) {
    sum += std::abs(own[kCell]) + (at.y < kCell - 2 ? std::abs(own[2 * kCell]) : 0) +
           (at.x < kCell - 1 ? std::abs(own[kCell + 1]) : 0);
  }
  return kCrowdOfSum[std::min(sum, 8)];
}

// `awaited` says that the highest plane has not yet had the value that it must have.
template <class Coder>
int code_value(Coder& coder, CubeContexts& contexts, Place at, int crowd, bool awaited, int value) {
  const int sum = at.x + at.y;
  const int zone = (sum > 0) + (sum > 1) + (sum > 3) + (sum > 6);
  const int magnitude = std::abs(value);
  Context& nonzero =
      awaited ? contexts.first_nonzero[at.slice > 0][std::min(at.y, 5)] : contexts.nonzero[at.slice > 0][zone][crowd];
  if (!code_bit(coder, nonzero, magnitude > 0)) return 0;
  int coded = 1;
  if (code_bit(coder, contexts.above_one[std::min(zone, 2)][crowd], magnitude > 1)) {
    coded = code_bit(coder, contexts.above_two[crowd], magnitude > 2)
                ? std::min(3 + code_magnitude(coder, contexts.rest, magnitude - 3), kLargestValue)
                : 2;
  }
  return coder.code(value < 0, kEvenChance) ? -coded : coded;
}

template <class Coder>
Reach code_reach(Coder& coder, CubeContexts& contexts, const NeighbourReaches& around, int most_slices, Reach reach) {
  Reach coded;
  const auto beyond = [&](int Reach::*member) {
    return (around[0].*member > coded.*member) + (around[1].*member > coded.*member);
  };
  while (coded.slices < most_slices &&
         code_bit(coder, contexts.more_slices[std::min(coded.slices, 3)][beyond(&Reach::slices)],
                  reach.slices > coded.slices))
    ++coded.slices;
  if (coded.slices == 0) return coded;
  auto& more = contexts.more_planes[coded.slices > 1];
  for (coded.planes = coded.slices; coded.planes < kPlanesOfSlice + coded.slices - 1; ++coded.planes) {
    if (!code_bit(coder, more[std::min(coded.planes - coded.slices, 11)][beyond(&Reach::planes)],
                  reach.planes > coded.planes))
      break;
  }
  return coded;
}

template <class Wanted>
Reach reach_where(int slices, Wanted wanted) {
  Reach reach;
  for (int slice = 0; slice < slices; ++slice) {
    for (int index = 0; index < kCellArea; ++index) {
      const Place at = {index % kCell, index / kCell, slice};
      if (wanted(at)) reach = {slice + 1, std::max(reach.planes, at.x + at.y + slice + 1)};
    }
  }
  return reach;
}

}  // namespace

QuantisationMatrix::QuantisationMatrix(int step, int slope) {
  constexpr std::array kEighths = {8, 16, 19, 22, 26, 27, 29, 34};
  for (size_t i = 0; i < steps_.size(); ++i)
    steps_[i] = step + step * (kEighths[i] - kEighths[0]) * slope / (kEighths[0] * kFullSlope);
}

template <class Coder>
void code_cube(Coder& coder, CubeContexts& contexts, const NeighbourReaches& around, Cube& cube) {
  cube.reach = code_reach(coder, contexts, around, static_cast<int>(cube.slices.size()), cube.reach);
  if constexpr (Coder::kReads) std::fill_n(cube.slices.begin(), cube.reach.slices, Slice{});
  for (int plane = cube.reach.planes - 1; plane >= 0; --plane) {
    bool awaited = plane == cube.reach.planes - 1;
    scan_plane(plane, cube.reach.slices, [&](Place at) {
      int32_t& value = cube.slices[at.slice][at.index()];
      value = code_value(coder, contexts, at, crowd_at(cube, at), awaited, value);
      awaited &= value == 0;
    });
  }
}

template void code_cube(BinaryEncoder&, CubeContexts&, const NeighbourReaches&, Cube&);
template void code_cube(BinaryDecoder&, CubeContexts&, const NeighbourReaches&, Cube&);
template void code_cube(CostEstimator&, CubeContexts&, const NeighbourReaches&, Cube&);

double quantise_cube(std::span<const Slice> coefficients, const QuantisationMatrix& matrix, double lambda,
                     CubeContexts& contexts, const NeighbourReaches& around, Cube& cube) {
  const int most_slices = static_cast<int>(cube.slices.size());
  const double per_cost = lambda / kCostPerBit;
  const auto reach_cost = [&](Reach reach) {
    CostEstimator bits;
    code_reach(bits, contexts, around, most_slices, reach);
    return per_cost * static_cast<double>(bits.cost);
  };
  const int smallest = matrix.step(0, 0, 0);
  cube.reach = reach_where(static_cast<int>(coefficients.size()), [&](Place at) {
    const int size = 8 * std::abs(coefficients[at.slice][at.index()]);
    return size > 5 * smallest && size > 5 * matrix.step(at.x, at.y, at.slice);
  });
  double least = reach_cost({});
  if (cube.reach.slices == 0) return least;
  std::fill_n(cube.slices.begin(), cube.reach.slices, Slice{});

  struct PlaneCost {
    double cost = 0;
    // Of the slices in which it has values.
    int slices = 0;
  };
  std::array<PlaneCost, kPlanesOfSlice + kMaxViews> planes;
  for (int plane = cube.reach.planes - 1; plane >= 0; --plane) {
    scan_plane(plane, cube.reach.slices, [&](Place at) {
      const int exact = coefficients[at.slice][at.index()];
      const int step = matrix.step(at.x, at.y, at.slice);
      const int crowd = crowd_at(cube, at);
      const auto cost_of = [&](int magnitude) {
        CostEstimator bits;
        code_value(bits, contexts, at, crowd, false, magnitude);
        const double value = static_cast<double>(magnitude) * step;
        return value * (value - 2 * std::abs(exact)) + per_cost * static_cast<double>(bits.cost);
      };
      int magnitude = 2 * std::abs(exact) < step ? 0 : std::min((std::abs(exact) + step / 2) / step, kLargestValue);
      double cost = cost_of(magnitude);
      if (const double lower = magnitude > 0 ? cost_of(magnitude - 1) : cost; lower < cost) {
        cost = lower;
        --magnitude;
      }
      cube.slices[at.slice][at.index()] = exact < 0 ? -magnitude : magnitude;
      planes[plane].cost += cost;
      if (magnitude > 0) planes[plane].slices = std::max(planes[plane].slices, at.slice + 1);
    });
  }

  Reach best;
  PlaneCost so_far;
  for (int plane = 0; plane < cube.reach.planes; ++plane) {
    so_far = {so_far.cost + planes[plane].cost, std::max(so_far.slices, planes[plane].slices)};
    if (planes[plane].slices == 0) continue;
    if (const double cost = so_far.cost + reach_cost({so_far.slices, plane + 1}); cost < least) {
      least = cost;
      best = {so_far.slices, plane + 1};
    }
  }
  for (int plane = best.planes; plane < cube.reach.planes; ++plane) {
    scan_plane(plane, best.slices, [&](Place at) { cube.slices[at.slice][at.index()] = 0; });
  }
  cube.reach = best;
  return least;
}

}  // namespace mvd::warpstack
