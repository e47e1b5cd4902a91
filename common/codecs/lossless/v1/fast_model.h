// SPDX-License-Identifier: LGPL-2.1-or-later
// The fast method's prediction and context for each sample of a diagonal.
//
// Version 2's look alike, but bound and round their steps otherwise. Stored streams fix both.
#pragma once

#include <array>
#include <cstdint>

namespace mvd::lossless::v1 {

/// Each pointer gives that neighbour's rank for every sample of a diagonal. `before` is the map before this one.
struct Neighbours {
  const uint16_t* left;
  const uint16_t* up;
  const uint16_t* up_left;
  const uint16_t* up_right;
  const uint16_t* left_left;
  const uint16_t* up_up;
  const uint16_t* before;
  const uint16_t* before_left;
  const uint16_t* before_up;
  const uint16_t* before_right;
  const uint16_t* before_down;
  /// 1 for a hole, or 0: left, up, up-left, up-right and before, then four that lie farther off.
  std::array<const uint16_t*, 9> holes;
};

/// Contexts come in three classes: beside a hole, on calm ground, and on slopes, edges and noise.
inline constexpr int kHoleContexts = 512 * 3;
inline constexpr int kCalmContexts = 243 * 5 * 3;
inline constexpr int kBusyContexts = 10 * 2 * 27 * 5;
inline constexpr int kContexts = kHoleContexts + kCalmContexts + kBusyContexts;

/// Reads and writes whole vectors, so up to Diagonals::kSlack samples past `count`.
void predict(const Neighbours& near, int count, uint16_t* predictions, uint16_t* contexts);
/// The plain twin of predict().
void predict_plain(const Neighbours& near, int count, uint16_t* predictions, uint16_t* contexts);

}  // namespace mvd::lossless::v1
