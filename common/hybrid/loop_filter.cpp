// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/loop_filter.h"

#include "common/hybrid/weight_fit.h"

namespace mvd::hybrid {
namespace {

constexpr int kTaps = LoopFilter::kTaps;
constexpr std::array<Vector, kTaps> kOffsets = {
    {{1, 0}, {0, 1}, {1, 1}, {1, -1}, {2, 0}, {0, 2}, {3, 3}, {3, -3}, {5, 0}, {0, 5}}};
constexpr int kChunk = 64;
using Differences = std::array<int32_t, kChunk>;

int limit_of(int gate, int step) {
  return std::clamp((step << gate) / 16, 1, 4095);
}

ptrdiff_t offset_of(const Picture& picture, int tap) {
  return kOffsets[tap].y * picture.stride() + kOffsets[tap].x;
}

Products<kTaps> correlate(const Picture& picture, Levels source, PlaneView<const uint8_t> weights, int limit,
                          const FilterSearch& search) {
  const int row_stride = search.row_stride;
  const int taps = search.taps;
  constexpr int kLanes = 8;
  Products<kTaps> sums{};
  for (int y = row_stride / 2; y < picture.height(); y += row_stride) {
    std::array<std::array<std::array<float, kLanes>, kTaps + 1>, kTaps> lanes{};
    for (int x = 0; x < picture.width(); x += kChunk) {
      std::array<std::array<float, kChunk>, kTaps + 1> terms;
      std::array<float, kChunk> scale{};
      terms[kTaps] = {};
      for (int i = 0; i < std::min(kChunk, picture.width() - x); ++i) {
        scale[i] = weights.empty() ? 1.F : static_cast<float>(weights.at(x + i, y));
        terms[kTaps][i] = static_cast<float>(source.at(x + i, y) - picture.at(x + i, y));
      }
      for (int tap = 0; tap < taps; ++tap) {
        Differences differences;
        gated_differences(&picture.at(x, y), offset_of(picture, tap), limit, kChunk, differences.data());
        std::ranges::copy(differences, terms[tap].begin());
      }
      for (int a = 0; a < taps; ++a) {
        std::array<float, kChunk> weighted;
        for (int i = 0; i < kChunk; ++i) weighted[i] = terms[a][i] * scale[i];
        for (int b = a; b <= kTaps; b = b + 1 == taps ? kTaps : b + 1) {
          for (int i = 0; i < kLanes; ++i) {
            float sum = 0;
            for (int k = 0; k < kChunk; k += kLanes) sum += weighted[k + i] * terms[b][k + i];
            lanes[a][b][i] += sum;
          }
        }
      }
    }
    for (int a = 0; a < kTaps; ++a) {
      for (int b = a; b <= kTaps; ++b) {
        for (const float lane : lanes[a][b]) sums[a][b] += double{lane} * row_stride;
        if (b < kTaps) sums[b][a] = sums[a][b];
      }
    }
  }
  return sums;
}

}  // namespace

std::optional<LoopFilter> design_loop_filter(const Picture& picture, Levels source, PlaneView<const uint8_t> weights,
                                             const Quantiser& quantiser, const FilterSearch& search) {
  std::optional<LoopFilter> best;
  double most = 0;
  for (int gate = search.first_gate; gate <= search.last_gate; ++gate) {
    std::optional<LoopFilter> filter = LoopFilter{gate};
    const int limit = limit_of(gate, quantiser.step);
    const double saved = fit_weights(correlate(picture, source, weights, limit, search), {1 << LoopFilter::kWeightBits},
                                     filter->weights);
    BinaryCounter bits;
    code_loop_filter(bits, filter);
    if (const double gain = saved - quantiser.lambda * static_cast<double>(bits.cost) / kCostPerBit; gain > most) {
      most = gain;
      best = filter;
    }
  }
  return best;
}

Picture apply_loop_filter(const Picture& picture, const LoopFilter& filter, int step, int highest,
                          const Workers& workers) {
  Picture filtered(picture.size());
  const int limit = limit_of(filter.gate, step);
  std::vector<GatedTap> taps;
  for (int tap = 0; tap < kTaps; ++tap) {
    if (filter.weights[tap] != 0) taps.push_back({offset_of(picture, tap), filter.weights[tap]});
  }
  const int count = divide_up(picture.width(), kChunk) * kChunk;
  workers.for_bands(picture.height(), kMaxBlockSide, [&](int first, int end) {
    for (int y = first; y < end; ++y) filter_gated(picture.row(y), taps, limit, highest, count, filtered.row(y));
  });
  filtered.extend();
  return filtered;
}

}  // namespace mvd::hybrid
