// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/residual.h"

#include <functional>
#include <span>

namespace mvd::hybrid {
namespace {

constexpr int kMaxValue = INT16_MAX;
constexpr int kMaxCount = kMaxFrequencies * kMaxFrequencies;

struct Frequency {
  uint8_t x;
  uint8_t y;
};

int size_index(int side) {
  return std::countr_zero(static_cast<unsigned>(side / kMinSide));
}

std::span<const Frequency> scan_order(int side) {
  static const auto orders = [] {
    std::array<std::vector<Frequency>, 4> all;
    for (int n = kMinSide; n <= kMaxFrequencies; n *= 2) {
      for (int sum = 0; sum < 2 * n - 1; ++sum) {
        for (int y = std::min(sum, n - 1); y >= 0 && sum - y < n; --y) {
          all[size_index(n)].push_back({static_cast<uint8_t>(sum - y), static_cast<uint8_t>(y)});
        }
      }
    }
    return all;
  }();
  return orders[size_index(std::min(side, kMaxFrequencies))];
}

// Values are coded from the last to the first, each in the light of five higher frequencies beside it.
class Magnitudes {
 public:
  Magnitudes(ResidualContexts& contexts, int side, Frequency last)
      : contexts_(contexts), size_(std::min(size_index(side), 2)) {
    std::fill_n(known_.begin(), kStride * (std::min(last.x + last.y, kMaxFrequencies - 1) + 3), 0);
  }

  template <class Coder>
  int code(Coder& coder, Frequency at, int magnitude, bool is_last) {
    constexpr std::array<uint8_t, 13> kCrowdOfSum = {0, 1, 2, 3, 3, 4, 4, 4, 5, 5, 5, 5, 5};
    const uint8_t* near = &known_[at.y * kStride + at.x];
    const int sum = near[1] + near[2] + near[kStride] + near[kStride + 1] + near[2 * kStride];
    const int crowd = kCrowdOfSum[std::min(sum, 12)];
    const int diagonal = at.x + at.y;
    const int zone = (diagonal > 0) + (diagonal > 2) + (diagonal > 6);
    if (!is_last && !code_bit(coder, contexts_.nonzero[size_][zone][crowd], magnitude > 0)) return 0;
    const int setting = is_last ? ResidualContexts::kCrowds : crowd;
    if (!code_bit(coder, contexts_.above_one[std::min(zone, 2)][setting], magnitude > 1)) return 1;
    if (!code_bit(coder, contexts_.above_two[setting], magnitude > 2)) return 2;
    return std::min(3 + code_magnitude(coder, contexts_.rest[sum > 14], magnitude - 3), kMaxValue);
  }

  void note(Frequency at, int magnitude) {
    known_[at.y * kStride + at.x] = static_cast<uint8_t>(std::min(magnitude, 15));
  }

 private:
  static constexpr int kStride = kMaxFrequencies + 2;

  ResidualContexts& contexts_;
  int size_;
  std::array<uint8_t, size_t{kStride} * kStride> known_;
};

template <class Coder>
int code_length(Coder& coder, ResidualContexts& contexts, int side, int length) {
  const int classes = 2 * (size_index(std::min(side, kMaxFrequencies)) + 2) + 1;
  const auto last = static_cast<uint32_t>(std::max(length - 1, 0));
  const int bits =
      code_choice(coder, contexts.length_class[size_index(side)], static_cast<int>(std::bit_width(last)), classes);
  if (bits < 2) return bits + 1;
  const int rest = bits - 2;
  const uint32_t leading = 2 + code_bit(coder, contexts.length_half[bits], (last >> rest) & 1);
  return static_cast<int>(leading << rest | code_raw_bits(coder, last, rest)) + 1;
}

}  // namespace

template <class Coder>
void code_residual(Coder& coder, ResidualContexts& contexts, int side, Residual& residual) {
  const auto order = scan_order(side);
  const int length = code_length(coder, contexts, side, static_cast<int>(residual.values.size()));
  if constexpr (Coder::kReads) residual.values.assign(length, 0);
  Magnitudes magnitudes(contexts, side, order[length - 1]);
  for (int i = length - 1; i >= 0; --i) {
    int16_t& value = residual.values[i];
    const int magnitude = magnitudes.code(coder, order[i], std::abs(value), i == length - 1);
    if (magnitude == 0) continue;
    magnitudes.note(order[i], magnitude);
    value = static_cast<int16_t>(coder.code(value < 0, kEvenChance) ? -magnitude : magnitude);
  }
}

template void code_residual(BinaryEncoder&, ResidualContexts&, int, Residual&);
template void code_residual(BinaryDecoder&, ResidualContexts&, int, Residual&);
template void code_residual(CostEstimator&, ResidualContexts&, int, Residual&);

Residual quantise_residual(Matrix errors, Basis basis, const Quantiser& quantiser, ResidualContexts& contexts,
                           int frequencies) {
  const int side = errors.width();
  const int kept = std::min({side, frequencies, kMaxFrequencies});
  std::array<int32_t, kMaxCount> buffer;
  const PlaneView<int32_t> coefficients(buffer.data(), {kept, kept}, kept);
  forward_transform(basis, errors, coefficients);

  const int worthwhile = quantiser.step * 5 / 8 + 1;
  int last_diagonal = -1;
  for (int y = 0; y < kept; ++y) {
    int last = -kMaxCount;
    for (int x = 0; x < kept; ++x)
      last = std::max(last, std::abs(coefficients.at(x, y)) >= worthwhile ? x : -kMaxCount);
    last_diagonal = std::max(last_diagonal, last + y);
  }
  if (last_diagonal < 0) return {};
  const auto order = scan_order(side);
  const auto coefficient = [&](int i) {
    return order[i].x < kept && order[i].y < kept ? coefficients.at(order[i].x, order[i].y) : 0;
  };
  int length = std::min(static_cast<int>(order.size()), (last_diagonal + 1) * (last_diagonal + 2) / 2);
  while (std::abs(coefficient(length - 1)) < worthwhile) --length;

  // Costs are in squared steps, less that of leaving the coefficient out.
  const auto per_step = 1.F / static_cast<float>(quantiser.step);
  const auto per_cost = static_cast<float>(quantiser.lambda) * per_step * per_step / kCostPerBit;
  std::array<float, kMaxCount> costs;
  std::array<float, kMaxCount> costs_as_last;
  std::array<int16_t, kMaxCount> values;
  Magnitudes magnitudes(contexts, side, order[length - 1]);
  for (int i = length - 1; i >= 0; --i) {
    const float exact = std::min(static_cast<float>(std::abs(coefficient(i))) * per_step, float{kMaxValue});
    const auto cost_of = [&](int magnitude, bool is_last) {
      CostEstimator bits{{magnitude > 0 ? kCostPerBit : 0}};
      magnitudes.code(bits, order[i], magnitude, is_last);
      const auto value = static_cast<float>(magnitude);
      return value * (value - 2 * exact) + per_cost * static_cast<float>(bits.cost);
    };
    int magnitude = static_cast<int>(2 * exact + 1) / 2;
    costs[i] = cost_of(magnitude, false);
    if (magnitude > 0) {
      const float lower = cost_of(magnitude - 1, false);
      if (lower < costs[i] && (magnitude > 1 || i < length - 1)) {
        costs[i] = lower;
        --magnitude;
      }
    }
    values[i] = static_cast<int16_t>(coefficient(i) < 0 ? -magnitude : magnitude);
    if (magnitude == 0) continue;
    costs_as_last[i] = cost_of(magnitude, true);
    magnitudes.note(order[i], magnitude);
  }

  int best_length = 0;
  float best = 0;
  float so_far = 0;
  for (int i = 0; i < length; so_far += costs[i++]) {
    if (values[i] == 0 || so_far + costs_as_last[i] >= best) continue;
    CostEstimator bits;
    code_length(bits, contexts, side, i + 1);
    const float total = so_far + costs_as_last[i] + per_cost * static_cast<float>(bits.cost);
    if (total < best) {
      best = total;
      best_length = i + 1;
    }
  }
  if (best_length == 0) return {};
  return {basis, {values.begin(), values.begin() + best_length}};
}

Residual quantise_residual(Levels source, Levels prediction, PlaneView<const uint8_t> weights, Basis basis,
                           const Quantiser& quantiser, ResidualContexts& contexts, int frequencies) {
  const int side = source.width();
  std::array<int32_t, kMaxBlockArea> buffer;
  const PlaneView<int32_t> errors(buffer.data(), source.size(), side);
  for (int y = 0; y < side; ++y) {
    int32_t* row = errors.row(y);
    std::transform(source.row(y), source.row(y) + side, prediction.row(y), row, std::minus<int32_t>());
    // An error that fades out costs fewer coefficients than one that stops.
    for (int x = 0; !weights.empty() && x < side; ++x) {
      if (weights.at(x, y) == 0) row[x] = ((x > 0 ? row[x - 1] : 0) + (y > 0 ? row[x - side] : 0)) * 7 / 16;
    }
  }
  return quantise_residual(errors, basis, quantiser, contexts, frequencies);
}

void add_residual(const Residual& residual, int step, PlaneView<Level> block, int highest) {
  if (residual.empty()) return;
  constexpr int64_t kLargest = int64_t{kMaxLevel} * kMaxBlockSide;
  const int side = block.width();
  const auto order = scan_order(side).first(residual.values.size());
  const int reach = std::min({order.back().x + order.back().y + 1, side, kMaxFrequencies});
  std::array<int32_t, kMaxCount> coefficients;
  std::fill_n(coefficients.begin(), reach * reach, 0);
  Size used;
  for (size_t i = 0; i < order.size(); ++i) {
    if (residual.values[i] == 0) continue;
    coefficients[order[i].y * reach + order[i].x] =
        static_cast<int32_t>(std::clamp(int64_t{residual.values[i]} * step, -kLargest, kLargest));
    used = {std::max(used.width, order[i].x + 1), std::max(used.height, order[i].y + 1)};
  }
  std::array<int32_t, kMaxBlockArea> errors;
  inverse_transform(residual.basis, {coefficients.data(), used, reach}, {errors.data(), block.size(), side});
  for (int y = 0; y < side; ++y) {
    Level* row = block.row(y);
    for (int x = 0; x < side; ++x) row[x] = static_cast<Level>(std::clamp(row[x] + errors[y * side + x], 0, highest));
  }
}

}  // namespace mvd::hybrid
