// SPDX-License-Identifier: LGPL-2.1-or-later
// Finding the lattice that a map's floats lie on.
#include <cmath>
#include <numeric>

#include "common/codecs/lossless/floats/bits.h"
#include "common/codecs/lossless/floats/lattice.h"

namespace mvd::lossless::floats {
namespace {

using Kind = Lattice::Kind;

constexpr int kCodes = 1 << 16;
// How far a float may lie from its place, as a share of itself: a few roundings to 24 bits.
constexpr double kTolerance = 5e-7;
// A sensor's closest two readings may be many of its units apart, but have not been seen further than this.
constexpr int kMostUnitsInLeastGap = 64;
// With fewer samples to each value, a table costs more than it saves.
constexpr int kLeastSamplesPerEntry = 4;

// Numbers a map's different values as they are met.
class Census {
 public:
  /// Nothing once there are `most` values.
  std::optional<uint16_t> count(uint32_t bits, size_t most) {
    constexpr uint32_t kGoldenRatio = 0x9e3779b1;
    uint32_t slot = bits * kGoldenRatio >> (32 - kSlotBits);
    for (; slots_[slot] != 0 && values[slots_[slot] - 1] != bits;) slot = (slot + 1) % slots_.size();
    if (slots_[slot] == 0) {
      if (values.size() == most) return std::nullopt;
      values.push_back(bits);
      runs.push_back(0);
      slots_[slot] = static_cast<uint16_t>(values.size());
    }
    ++runs[slots_[slot] - 1];
    return slots_[slot] - 1;
  }

  std::vector<uint32_t> values;
  /// How often each was counted.
  std::vector<uint32_t> runs;

 private:
  static constexpr int kSlotBits = 17;
  // One more than a value's number.
  std::vector<uint16_t> slots_ = std::vector<uint16_t>(1 << kSlotBits);
};

// `code_of` is asked once for each run of equal samples, and may give up.
template <class CodeOf>
std::optional<Plane<uint16_t>> codes_by_runs(const PlaneView<const float>& map, CodeOf code_of) {
  const auto codes = Plane<uint16_t>::uninitialised(map.size());
  for (int y = 0; y < map.height(); ++y) {
    std::optional<uint16_t> code;
    for (int x = 0; x < map.width(); ++x) {
      if (x == 0 || bits_of(map.at(x, y)) != bits_of(map.at(x - 1, y))) code = code_of(bits_of(map.at(x, y)));
      if (!code) return std::nullopt;
      codes.at(x, y) = *code;
    }
  }
  return codes;
}

void renumber(const Plane<uint16_t>& codes, const std::vector<uint16_t>& by_number) {
  for (int y = 0; y < codes.height(); ++y) {
    for (uint16_t& code : std::span(codes.row(y), codes.width())) code = by_number[code];
  }
}

// Gives the values that are no readings their codes, by their numbers in the census. False if they are too many.
bool place_others(const Census& census, CodedValues& coded, std::vector<uint16_t>& by_number) {
  std::vector<int> others;
  for (int number = 0; number < std::ssize(census.values); ++number) {
    if (!is_reading(census.values[number])) others.push_back(number);
  }
  if (others.size() > kMostOthers) return false;
  std::ranges::stable_sort(others, std::greater(), [&](int number) { return census.runs[number]; });
  for (const int number : others) {
    by_number[number] = static_cast<uint16_t>(kCodes - coded.others++);
    coded.values[by_number[number]] = census.values[number];
  }
  return true;
}

// Where a value lies along a lattice of that kind whose step is 1, but for Reciprocal, where it is 1 / step.
double place_of(Kind kind, uint32_t bits) {
  const double value = std::bit_cast<float>(bits);
  return kind == Kind::Truncated ? bits : kind == Kind::Reciprocal ? 1 / value : value;
}

// The codes of rising readings, if each lies on the lattice and has its own.
std::optional<std::vector<int>> codes_on(const Lattice& lattice, const std::vector<uint32_t>& readings) {
  if (lattice.kind == Kind::Table || lattice.kind == Kind::Ladder) return std::nullopt;
  const double steps_per_unit = lattice.kind == Kind::Reciprocal ? lattice.step : 1 / lattice.step;
  const double tolerance = lattice.kind == Kind::Truncated ? 0 : kTolerance;
  std::vector<int> codes;
  for (const uint32_t bits : readings) {
    const double place = place_of(lattice.kind, bits) * steps_per_unit;
    const double code = std::rint(place - lattice.offset);
    const bool fits = code >= 1 && code <= kHighestCode && std::abs(code + lattice.offset - place) <= tolerance * place;
    if (!fits || (!codes.empty() && code == codes.back())) return std::nullopt;
    codes.push_back(static_cast<int>(code));
  }
  return codes;
}

// A scale is as a rule a float, the inverse of one, or a round number. One of those needs no corrections.
Lattice with_likeliest_step(const Lattice& estimate, const std::vector<uint32_t>& readings,
                            const std::vector<int>& codes) {
  const auto single = [](double value) { return static_cast<double>(static_cast<float>(value)); };
  const double step = estimate.step;
  Lattice best = estimate;
  size_t fewest = SIZE_MAX;
  for (const double candidate : {single(step), 1 / single(1 / step), 1 / std::rint(1 / step), std::rint(step), step}) {
    if (!(std::abs(candidate - step) <= kTolerance * step)) continue;
    const Lattice trial = {estimate.kind, candidate, estimate.offset};
    size_t misses = 0;
    for (size_t i = 0; i < codes.size(); ++i) misses += trial.bits_at(codes[i]) != readings[i];
    if (misses < fewest && codes_on(trial, readings) == codes) best = trial;
    fewest = std::min(fewest, misses);
  }
  return best;
}

// The step that all the rising `gaps` are multiples of, if it is near `guess`. Each gap makes it more exact, and so fit
// for the next.
std::optional<double> common_step(const std::vector<double>& gaps, double guess) {
  constexpr double kMostMisfit = 0.2;
  double length = 0;
  double steps = 0;
  for (const double gap : gaps) {
    const double multiple = std::rint(gap / guess);
    // A wide gap, as to a far wall, says nothing until the line through all the places is known.
    if (multiple > kMostUnitsInLeastGap + steps) break;
    if (std::abs(gap / guess - multiple) > kMostMisfit) return std::nullopt;
    guess = (length += gap) / (steps += multiple);
  }
  return guess;
}

// The line through rising places that are about `step` apart, or a multiple of that. It passes through 0 if it can.
std::optional<Lattice> line_through(Kind kind, const std::vector<double>& places, double step,
                                    const std::vector<uint32_t>& readings) {
  std::vector<double> counts = {0};
  for (size_t i = 1; i < places.size(); ++i)
    counts.push_back(counts.back() + std::rint((places[i] - places[i - 1]) / step));
  if (counts.back() >= kHighestCode) return std::nullopt;
  // Least squares, with each place weighted by its precision.
  double weights = 0, mean_count = 0, mean_place = 0, covariance = 0, variance = 0;
  for (size_t i = 0; i < places.size(); ++i) {
    const double weight = 1 / (places[i] * places[i]);
    const double off = counts[i] - mean_count;
    weights += weight;
    mean_count += weight / weights * off;
    mean_place += weight / weights * (places[i] - mean_place);
    covariance += weight * off * (places[i] - mean_place);
    variance += weight * off * (counts[i] - mean_count);
  }
  step = covariance / variance;
  const double first = mean_place / step - mean_count;
  double through_zero = 0;
  for (size_t i = 0; i < places.size(); ++i) through_zero += places[i] / (std::rint(first) + counts[i]);
  through_zero /= static_cast<double>(places.size());
  // Later frames may reach further at either end.
  const double margin = std::floor((kHighestCode - counts.back()) / 2);
  for (const auto& [unit, offset] : {std::pair(through_zero, 0.0), std::pair(step, first - 1 - margin)}) {
    const Lattice lattice = {kind, kind == Kind::Reciprocal ? 1 / unit : unit, offset};
    if (const auto codes = codes_on(lattice, readings)) return with_likeliest_step(lattice, readings, *codes);
  }
  return std::nullopt;
}

std::optional<Lattice> even_lattice(Kind kind, const std::vector<uint32_t>& readings) {
  if (readings.size() < 2) return std::nullopt;
  std::vector<double> places;
  for (const uint32_t bits : readings) places.push_back(place_of(kind, bits));
  if (kind == Kind::Reciprocal) std::ranges::reverse(places);
  std::vector<double> gaps;
  for (size_t i = 1; i < places.size(); ++i) gaps.push_back(places[i] - places[i - 1]);
  std::ranges::sort(gaps);
  for (int units = 1; units <= kMostUnitsInLeastGap; ++units) {
    if ((places.back() - places[0]) * units > kHighestCode * gaps[0]) break;
    const std::optional<double> step = common_step(gaps, gaps[0] / units);
    if (const auto lattice = step ? line_through(kind, places, *step, readings) : std::nullopt) return lattice;
  }
  return std::nullopt;
}

Lattice truncated_lattice(const std::vector<uint32_t>& readings) {
  const uint32_t used = std::accumulate(readings.begin(), readings.end(), kInfinity, std::bit_or());
  const int shift = std::countr_zero(used);
  const double span = readings.empty() ? 0 : (readings.back() - readings[0]) >> shift;
  const double first = readings.empty() ? 0 : readings[0] >> shift;
  return {Kind::Truncated, std::exp2(shift), first - 1 - std::floor((kHighestCode - 1 - span) / 2)};
}

// The lattice, and the code of each rising reading.
std::optional<std::pair<Lattice, std::vector<int>>> choose_lattice(const std::vector<uint32_t>& readings,
                                                                   const Lattice& previous, int64_t samples) {
  if (auto codes = codes_on(previous, readings)) return {{previous, std::move(*codes)}};
  for (const Kind kind : {Kind::Linear, Kind::Reciprocal, Kind::Truncated}) {
    const auto lattice = kind == Kind::Truncated ? truncated_lattice(readings) : even_lattice(kind, readings);
    if (auto codes = lattice ? codes_on(*lattice, readings) : std::nullopt) return {{*lattice, std::move(*codes)}};
  }
  if (std::ssize(readings) * kLeastSamplesPerEntry > samples) return std::nullopt;
  std::vector<int> ranks(readings.size());
  std::iota(ranks.begin(), ranks.end(), 1);
  return {{Lattice{}, std::move(ranks)}};
}

double bound_at(double value, double absolute, double relative) {
  return std::max(absolute, relative * value);
}

}  // namespace

std::optional<CodedValues> exact_codes(const PlaneView<const float>& map, const Lattice& previous) {
  Census census;
  const auto codes = codes_by_runs(map, [&](uint32_t bits) { return census.count(bits, kHighestCode); });
  CodedValues coded = {.values = std::vector<uint32_t>(kCodes)};
  std::vector<uint16_t> by_number(census.values.size());
  if (!codes || !place_others(census, coded, by_number)) return std::nullopt;

  std::vector<std::pair<uint32_t, int>> numbered;
  for (int number = 0; number < std::ssize(census.values); ++number) {
    if (is_reading(census.values[number])) numbered.emplace_back(census.values[number], number);
  }
  std::ranges::sort(numbered);
  std::vector<uint32_t> readings;
  for (const auto& [bits, number] : numbered) readings.push_back(bits);
  const auto chosen = choose_lattice(readings, previous, map.size().area());
  if (!chosen) return std::nullopt;
  for (size_t i = 0; i < readings.size(); ++i) {
    by_number[numbered[i].second] = static_cast<uint16_t>(chosen->second[i]);
    coded.values[chosen->second[i]] = readings[i];
  }
  renumber(*codes, by_number);
  coded.lattice = chosen->first;
  coded.codes = *codes;
  return coded;
}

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
  CodedValues coded = {.lattice = {Kind::Ladder, absolute * kSafety, absolute > 0 ? 0 : kLowestEdge,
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
  constexpr int kMantissaBits = 23;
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
