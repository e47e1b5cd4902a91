// SPDX-License-Identifier: LGPL-2.1-or-later
// A map's holes as runs in each row: found, coded and filled.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "common/base/bytes.h"
#include "common/base/plane.h"

namespace mvd::wynerziv {

/// By row, the columns at which holes start and end.
using HoleRuns = std::vector<std::vector<int>>;

class HoleFinder {
 public:
  HoleFinder(int width, uint16_t hole) : width_(width), hole_(hole), marks_(width + 2 * sizeof(uint64_t) + 1) {}

  /// The columns at which holes start and end, until the next call.
  const std::vector<int>& ends_in(const uint16_t* row);

 private:
  int width_;
  uint16_t hole_;
  Bytes marks_;
  std::vector<int> ends_;
};

HoleRuns hole_runs_of(const PlaneView<const uint16_t>& samples, uint16_t hole);
/// Each row is told from the one above. It takes more bytes than MaskCoder, in a small part of the time.
Bytes encode_hole_runs(HoleRuns runs);
HoleRuns decode_hole_runs(ByteSpan bytes, Size size);

template <class T>
void fill_holes(std::span<const int> ends, std::span<T> row) {
  for (size_t i = 0; i < ends.size(); i += 2) {
    const int start = ends[i];
    const int end = ends[i + 1];
    std::fill(row.data() + start, row.data() + end,
              start > 0               ? row[start - 1]
              : end < std::ssize(row) ? row[end]
                                      : T{});
  }
}

/// Does to any picture of that size what level_rows() does to holes.
template <class T>
void fill_holes(const HoleRuns& runs, const PlaneView<T>& picture) {
  for (int y = 0; y < std::ssize(runs); ++y) fill_holes(runs[y], std::span(picture.row(y), picture.width()));
}

}  // namespace mvd::wynerziv
