// SPDX-License-Identifier: LGPL-2.1-or-later
// From a map's floats to codes, by way of a census of its different values.
#pragma once

#include <functional>
#include <span>

#include "common/codecs/lossless/floats/bits.h"
#include "common/codecs/lossless/floats/lattice.h"

namespace mvd::lossless::floats {

/// Numbers a map's different values as they are met.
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

/// `code_of` is asked once for each run of equal samples, and may give up.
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

inline void renumber(const Plane<uint16_t>& codes, const std::vector<uint16_t>& by_number) {
  for (int y = 0; y < codes.height(); ++y) {
    for (uint16_t& code : std::span(codes.row(y), codes.width())) code = by_number[code];
  }
}

/// Gives the values that are no readings their codes, by their numbers in the census. False if they are too many.
inline bool place_others(const Census& census, CodedValues& coded, std::vector<uint16_t>& by_number) {
  std::vector<int> others;
  for (int number = 0; number < std::ssize(census.values); ++number) {
    if (!is_reading(census.values[number])) others.push_back(number);
  }
  if (others.size() > kMostOthers) return false;
  std::ranges::stable_sort(others, std::greater(), [&](int number) { return census.runs[number]; });
  for (const int number : others) {
    by_number[number] = code_of_other(coded.others++);
    coded.values[by_number[number]] = census.values[number];
  }
  return true;
}

}  // namespace mvd::lossless::floats
