// SPDX-License-Identifier: LGPL-2.1-or-later
// Finding the lattice that a map's floats lie on.
#include <cmath>
#include <numeric>

#include "common/codecs/lossless/floats/census.h"

namespace mvd::lossless::floats {
namespace {

using Kind = Lattice::Kind;

// How far a float may lie from its place, as a share of itself: a few roundings to 24 bits.
constexpr double kTolerance = 5e-7;
// A sensor's closest two readings may be many of its units apart, but have not been seen further than this.
constexpr int kMostUnitsInLeastGap = 64;
// With fewer samples to each value, a table costs more than it saves.
constexpr int kLeastSamplesPerEntry = 4;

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

}  // namespace mvd::lossless::floats
