// SPDX-License-Identifier: LGPL-2.1-or-later
// The bit rate that a stream comes to.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "common/session/packet.h"

namespace mvd::gst {

class RateWatch {
 public:
  /// Once in each second of the stream, the bits per second that it has kept up. One second may have a key frame or a
  /// change of scene in it, so this is the lesser of the last two; or, for the first, a third of its own.
  std::optional<int64_t> note(const Packet& packet) {
    constexpr int kFirstSecondExcess = 3;
    if (!start_ || packet.timing.pts < *start_ - kSecond) start_ = packet.timing.pts;
    bytes_ += packet.bytes.size();
    const int64_t span = packet.timing.pts + packet.timing.duration - *start_;
    if (span < kSecond - kSecond / 100) return std::nullopt;
    const auto rate =
        static_cast<int64_t>(8.0 * static_cast<double>(std::exchange(bytes_, 0)) * kSecond / static_cast<double>(span));
    *start_ += span;
    return std::min(rate, std::exchange(before_, rate).value_or(rate / kFirstSecondExcess));
  }

 private:
  std::optional<int64_t> start_;
  size_t bytes_ = 0;
  std::optional<int64_t> before_;
};

}  // namespace mvd::gst
