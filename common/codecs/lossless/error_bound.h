// SPDX-License-Identifier: LGPL-2.1-or-later
// Bounded error: the encoder picks values within the bound that are cheap to code, and codes those exactly.
//
// The decoder knows nothing of it, and as each map is held to its own original, no error can build up.
#pragma once

#include <optional>
#include <vector>

#include "common/base/frame.h"

namespace mvd::lossless {

/// The larger of the two applies.
struct ErrorBound {
  /// In stored units.
  int absolute = 0;
  /// A fraction of the value, at most 1.
  double relative = 0;

  bool exact() const { return absolute == 0 && relative == 0; }
  int of(int value) const { return std::max(absolute, static_cast<int>(relative * value)); }
  bool operator==(const ErrorBound&) const = default;
};

/// A few values that stand for all: each reading has a rung within its bound, and the hole is a rung of its own.
class Ladder {
 public:
  /// The rungs that a value may become.
  struct Rungs {
    uint16_t nearest;
    uint16_t lowest;
    uint16_t highest;
  };

  /// With `overlapping`, rungs stand closer than they must. Many samples then have a choice of two, so that contours
  /// can run where they are cheapest.
  Ladder(ErrorBound bound, int bits, std::optional<uint16_t> hole, bool overlapping);

  std::optional<uint16_t> hole() const { return hole_; }
  const Rungs& rungs(uint16_t value) const { return rungs_[value]; }
  /// Each sample on its nearest rung.
  DepthMap rounded(const DepthMap& depth) const;

 private:
  std::optional<uint16_t> hole_;
  std::vector<Rungs> rungs_;
};

}  // namespace mvd::lossless
