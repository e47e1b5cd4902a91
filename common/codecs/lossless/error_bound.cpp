// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/error_bound.h"

namespace mvd::lossless {
namespace {

// Of the widest spacing that keeps the bound.
constexpr int kOverlappingPercent = 70;

struct Span {
  int lowest;
  int highest;
};

// The readings from `below` under `value` to `above` over it, on its side of the hole.
Span readings_around(int value, int below, int above, int largest, std::optional<uint16_t> hole) {
  Span span = {std::max(value - below, 0), std::min(value + above, largest)};
  if (hole && *hole <= value) span.lowest = std::min(std::max(span.lowest, *hole + 1), value);
  if (hole && *hole >= value) span.highest = std::max(std::min(span.highest, *hole - 1), value);
  return span;
}

}  // namespace

Ladder::Ladder(ErrorBound bound, int bits, std::optional<uint16_t> hole, bool overlapping)
    : hole_(hole), rungs_(size_t{1} << bits) {
  const int largest = (1 << bits) - 1;
  std::vector<uint16_t> ladder;
  for (int value = 0; value <= largest; ++value) {
    const int widest = 2 * bound.of(value) + 1;
    const int spacing = overlapping ? (widest * kOverlappingPercent + 50) / 100 : widest;
    const Span near = readings_around(value, (spacing - 1) / 2, spacing / 2, largest, hole);
    if (ladder.empty() || ladder.back() < near.lowest) ladder.push_back(static_cast<uint16_t>(near.highest));
    rungs_[value].nearest = ladder.back();
  }
  for (int value = 0; value <= largest; ++value) {
    const Span allowed = readings_around(value, bound.of(value), bound.of(value), largest, hole);
    rungs_[value].lowest = *std::ranges::lower_bound(ladder, allowed.lowest);
    rungs_[value].highest = *(std::ranges::upper_bound(ladder, allowed.highest) - 1);
  }
}

DepthMap Ladder::rounded(const DepthMap& depth) const {
  const auto samples = Plane<uint16_t>::uninitialised(depth.size());
  for (int y = 0; y < samples.height(); ++y) {
    std::transform(depth.samples.row(y), depth.samples.row(y) + samples.width(), samples.row(y),
                   [this](uint16_t value) { return rungs_[value].nearest; });
  }
  return {samples, depth.bits};
}

}  // namespace mvd::lossless
