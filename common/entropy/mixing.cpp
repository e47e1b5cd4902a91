// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/entropy/mixing.h"

namespace mvd {
namespace {

constexpr auto make_squash_table() {
  constexpr int kPoint = 32;
  constexpr uint64_t kOne = uint64_t{1} << kPoint;
  constexpr uint64_t kDecay = 4278222805;  // exp(-1/256), as a fraction of kOne
  std::array<uint16_t, 2 * kMaxLogit + 1> table{};
  uint64_t odds_against = kOne;
  for (int logit = 0; logit <= kMaxLogit; ++logit) {
    const uint64_t total = kOne + odds_against;
    const uint64_t probability = ((kOne << kProbabilityBits) + total / 2) / total;
    table[kMaxLogit + logit] = static_cast<uint16_t>(probability);
    table[kMaxLogit - logit] = static_cast<uint16_t>(kProbabilityOne - probability);
    odds_against = (odds_against * kDecay) >> kPoint;
  }
  return table;
}

constexpr auto make_stretch_table() {
  constexpr uint32_t kStep = 1U << detail::kStretchShift;
  const auto squashed = make_squash_table();
  std::array<int16_t, kProbabilityOne / kStep> table{};
  int logit = 0;
  for (size_t i = table.size() / 2; i < table.size(); ++i) {
    while (squashed[kMaxLogit + logit] < i * kStep + kStep / 2) ++logit;
    table[i] = static_cast<int16_t>(logit);
    table[table.size() - 1 - i] = static_cast<int16_t>(-logit);
  }
  return table;
}

}  // namespace

constinit const decltype(make_squash_table()) detail::kSquashTable = make_squash_table();
constinit const decltype(make_stretch_table()) detail::kStretchTable = make_stretch_table();

}  // namespace mvd
