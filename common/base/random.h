// SPDX-License-Identifier: LGPL-2.1-or-later
// Seeded pseudo-random numbers that are the same on every machine and standard library.
#pragma once

#include <cstdint>

namespace mvd {

/// The SplitMix64 finaliser: every input bit affects every output bit.
constexpr uint64_t scramble(uint64_t value) {
  value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9ULL;
  value = (value ^ (value >> 27)) * 0x94d049bb133111ebULL;
  return value ^ (value >> 31);
}

class Random {
 public:
  explicit Random(uint64_t seed) : state_(scramble(seed)) {}

  uint64_t next() { return scramble(state_ += 0x9e3779b97f4a7c15ULL); }
  /// From 0 to count - 1.
  int below(int count) { return static_cast<int>(((next() >> 32) * static_cast<uint64_t>(count)) >> 32); }
  /// From `low` up to, but not including, `high`.
  float between(float low, float high) { return low + (high - low) * static_cast<float>(next() >> 40) * 0x1p-24F; }

 private:
  uint64_t state_;
};

}  // namespace mvd
