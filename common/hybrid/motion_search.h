// SPDX-License-Identifier: LGPL-2.1-or-later
// Block motion search, over any measure of cost.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <limits>

namespace mvd::hybrid {

/// Where a block comes from, relative to itself.
struct Vector {
  int16_t x = 0;
  int16_t y = 0;

  static Vector of(int x, int y) { return {static_cast<int16_t>(x), static_cast<int16_t>(y)}; }
  bool operator==(const Vector&) const = default;
};

/// About what coding `vector` as a difference from `predicted` takes.
inline int vector_bits(Vector vector, Vector predicted) {
  const auto bits = [](int difference) { return std::bit_width(static_cast<unsigned>(std::abs(difference))); };
  return 2 * static_cast<int>(bits(vector.x - predicted.x) + bits(vector.y - predicted.y)) + 2;
}

/// Keeps the cheapest vector that it has tried. cost(vector) must cope with vectors that leave the picture.
template <class Cost>
class MotionSearch {
 public:
  static constexpr int kLongest = 8191;

  explicit MotionSearch(Cost cost) : cost_(cost) {}

  void consider(Vector vector) {
    if (std::abs(vector.x) > kLongest || std::abs(vector.y) > kLongest || tried(vector)) return;
    recent_[count_++ % recent_.size()] = vector;
    const int64_t cost = cost_(vector);
    if (cost >= lowest_) return;
    lowest_ = cost;
    best_ = vector;
  }

  /// The eight vectors at `distance` from the best, or only the four along the axes.
  void look_around(int distance, bool diagonals = true) { ring(best_, distance, diagonals); }

  /// Rings at `nearest`, twice that, and so on up to `farthest`.
  void look_afar(int nearest, int farthest) {
    const Vector centre = best_;
    for (int distance = nearest; distance <= farthest; distance *= 2) ring(centre, distance, true);
  }

  /// Moves by `distance` while that helps, at most `steps` times.
  void descend(int distance, int steps, bool diagonals = false) {
    for (; steps > 0; --steps) {
      const Vector from = best_;
      ring(from, distance, diagonals);
      if (best_ == from) return;
    }
  }

  Vector best() const { return best_; }
  int64_t cost() const { return lowest_; }

 private:
  // A vector cannot win the second time, so forgetting one costs only time.
  bool tried(Vector vector) const {
    const auto end = recent_.begin() + std::min(count_, recent_.size());
    return std::find(recent_.begin(), end, vector) != end;
  }

  void ring(Vector centre, int distance, bool diagonals) {
    constexpr std::array<Vector, 8> kWays = {{{-1, 0}, {1, 0}, {0, -1}, {0, 1}, {-1, -1}, {1, -1}, {-1, 1}, {1, 1}}};
    for (size_t i = 0; i < (diagonals ? 8U : 4U); ++i) {
      consider(Vector::of(centre.x + distance * kWays[i].x, centre.y + distance * kWays[i].y));
    }
  }

  Cost cost_;
  Vector best_;
  int64_t lowest_ = std::numeric_limits<int64_t>::max();
  std::array<Vector, 16> recent_{};
  size_t count_ = 0;
};

}  // namespace mvd::hybrid
