// SPDX-License-Identifier: LGPL-2.1-or-later
// Moving floats, within an error bound, to values that are cheaper to code.
#include <cmath>
#include <limits>
#include <numeric>

#include "common/codecs/lossless/floats/census.h"

namespace mvd::lossless::floats {
namespace {

double bound_at(double value, double absolute, double relative) {
  return std::max(absolute, relative * value);
}

}  // namespace

std::optional<CodedValues> bounded_codes(const PlaneView<const float>& map, double absolute, double relative) {
  // Rungs are rounded to floats, so they stand a little closer than the bound asks.
  constexpr double kSafety = 1 - 0x1p-8;
  // Without an absolute bound, rungs crowd towards 0. They start far below any distance in metres or shift in pixels.
  constexpr double kLowestEdge = 0x1p-12;
  constexpr double kLargestRelative = 0.5;
  float largest = 0;
  for (int y = 0; y < map.height(); ++y) {
    for (const float& value : std::span(map.row(y), map.width())) {
      if (is_reading(bits_of(value))) largest = std::max(largest, value);
    }
  }
  CodedValues coded = {.lattice = {Lattice::Kind::Ladder, absolute * kSafety, absolute > 0 ? 0 : kLowestEdge,
                                   std::min(relative, kLargestRelative) * kSafety},
                       .values = std::vector<uint32_t>(kCodes)};
  // Code n serves up to ends[n - 1].
  std::vector<double> ends;
  for (double edge = coded.lattice.offset; ends.empty() || edge < largest; ends.push_back(edge)) {
    const double rung = coded.lattice.rung_from(edge);
    if (ends.size() == kHighestCode || rung > std::numeric_limits<float>::max()) return std::nullopt;
    coded.values[ends.size() + 1] = bits_of(static_cast<float>(rung));
    edge = coded.lattice.edge_after(rung);
  }

  // For now, a value that is no reading has its number in the census, above the codes of readings.
  Census others;
  size_t at = 0;
  const auto codes = codes_by_runs(map, [&](uint32_t bits) -> std::optional<uint16_t> {
    if (!is_reading(bits)) {
      const std::optional<uint16_t> number = others.count(bits, kMostOthers);
      return number ? std::optional<uint16_t>(kHighestCode + 1 + *number) : std::nullopt;
    }
    const double value = std::bit_cast<float>(bits);
    if (value > ends[at] || (at > 0 && value <= ends[at - 1]))
      at = std::ranges::lower_bound(ends, value) - ends.begin();
    const uint32_t rung = coded.values[at + 1];
    const bool near =
        is_reading(rung) && std::abs(std::bit_cast<float>(rung) - value) <= bound_at(value, absolute, relative);
    return near ? std::optional<uint16_t>(at + 1) : std::nullopt;
  });
  std::vector<uint16_t> of_others(others.values.size());
  if (!codes || !place_others(others, coded, of_others)) return std::nullopt;
  std::vector<uint16_t> by_number(kHighestCode + 1);
  std::iota(by_number.begin(), by_number.end(), 0);
  by_number.insert(by_number.end(), of_others.begin(), of_others.end());
  renumber(*codes, by_number);
  coded.codes = *codes;
  return coded;
}

Plane<float> shortened(const PlaneView<const float>& map, double absolute, double relative) {
  const Plane<float> result = clone(map);
  for (int y = 0; y < map.height(); ++y) {
    for (float& value : std::span(result.row(y), result.width())) {
      const uint32_t bits = bits_of(value);
      if (!is_reading(bits)) continue;
      const double bound = bound_at(value, absolute, relative);
      const int spare = std::min(std::ilogb(2 * bound) - std::ilogb(value), 0) + kMantissaBits;
      if (spare <= 0) continue;
      const uint32_t rounded = (bits + (1U << (spare - 1))) >> spare << spare;
      const double error = std::abs(static_cast<double>(std::bit_cast<float>(rounded)) - value);
      if (is_reading(rounded) && error <= bound) value = std::bit_cast<float>(rounded);
    }
  }
  return result;
}

}  // namespace mvd::lossless::floats
