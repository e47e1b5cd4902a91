// SPDX-License-Identifier: LGPL-2.1-or-later
// Decoding times, which muxers need of frames that are coded out of their order.
#pragma once

#include <cstdint>
#include <set>

namespace mvd {

/// They are the presentation times in rising order, late by as many frames as can be reordered.
class DecodingTimes {
 public:
  /// For the next frame in coding order. A key frame whose time goes back starts afresh.
  int64_t next(int64_t pts, bool key, int reordering, int64_t period) {
    if (key && !waiting_.empty() && pts <= *waiting_.rbegin()) waiting_.clear();
    for (int early = waiting_.empty() ? reordering : 0; early > 0; --early) {
      waiting_.insert(static_cast<int64_t>(static_cast<uint64_t>(pts) - static_cast<uint64_t>(period) * early));
    }
    waiting_.insert(pts);
    return waiting_.extract(waiting_.begin()).value();
  }

 private:
  std::multiset<int64_t> waiting_;
};

}  // namespace mvd
