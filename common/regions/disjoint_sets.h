// SPDX-License-Identifier: LGPL-2.1-or-later
// Union-find, with sets that are numbered alike on every machine.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace mvd::regions {

/// Sets of the numbers from 0 up, each known by its lowest.
class DisjointSets {
 public:
  explicit DisjointSets(int count = 0) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  /// Adds the next number, in a set of its own.
  int add() { return parents_.emplace_back(static_cast<int32_t>(parents_.size())); }
  int find(int member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }
  /// Gives the joined set.
  int join(int a, int b) {
    a = find(a);
    b = find(b);
    return parents_[std::max(a, b)] = std::min(a, b);
  }
  /// Numbers the sets from 0 in order, gives each member's, and sets `count`.
  std::vector<int32_t> numbered(int& count) const {
    // A parent always comes before its children.
    std::vector<int32_t> numbers(parents_.size());
    count = 0;
    for (int member = 0; member < std::ssize(numbers); ++member) {
      numbers[member] = parents_[member] == member ? count++ : numbers[parents_[member]];
    }
    return numbers;
  }

 private:
  std::vector<int32_t> parents_;
};

}  // namespace mvd::regions
