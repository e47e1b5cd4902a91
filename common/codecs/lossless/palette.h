// SPDX-License-Identifier: LGPL-2.1-or-later
// The values that a sensor really gives. Ranks among them differ by one where the values differ by tens.
#pragma once

#include <optional>
#include <vector>

#include "common/base/bytes.h"
#include "common/base/frame.h"
#include "common/base/workers.h"

namespace mvd::lossless {

/// The values that occur in a map, rising.
std::vector<uint16_t> values_in(const DepthMap& depth, const Workers& workers);

/// Starts at a key frame and grows by each frame's new values.
class Palette {
 public:
  /// The rank of the one value that stands apart from the others: no reading.
  static constexpr uint16_t kHoleRank = UINT16_MAX;

  /// Adds a map's values, which rise, and writes the additions. `hole` is what the depth format calls no reading.
  void encode(std::vector<uint16_t> values, int bits, std::optional<uint16_t> hole, ByteWriter& out);
  void decode(ByteReader& in, int bits);

  /// By value.
  const std::vector<uint16_t>& ranks() const { return ranks_; }
  /// By rank, for all 65536: one that is not in use gives the hole.
  const std::vector<uint16_t>& values() const { return values_; }
  /// By the rank that a value had before the last additions, its rank now. Empty if no rank moved. For version 1.
  const std::vector<uint16_t>& moved_ranks() const { return moved_ranks_; }

 private:
  void start(uint16_t hole);
  void add(const std::vector<uint16_t>& additions);

  std::optional<uint16_t> hole_;
  size_t size_ = 0;
  std::vector<uint16_t> ranks_;
  std::vector<uint16_t> values_;
  std::vector<uint16_t> moved_ranks_;
};

}  // namespace mvd::lossless
