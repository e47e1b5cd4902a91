// SPDX-License-Identifier: LGPL-2.1-or-later
// An RTP depayloader ends a buffer at a picture's slices. When those are lost, it puts that frame's depth in front of
// the next frame.
#pragma once

#include "common/stream/carriage.h"

namespace mvd {

struct StrayFrame {
  /// The NAL unit with its depth, which ends it.
  ByteSpan message;
  /// Nanoseconds by which it comes before the buffer's last frame.
  int64_t lead = 0;
};

/// The frames before the last in an Annex B buffer, which mostly has none.
std::vector<StrayFrame> stray_frames(ByteSpan bytes, Carriage carriage, Fraction frame_rate);
/// The same buffer, cut after each of those into at most `most` parts.
std::vector<ByteSpan> split_merged_frames(ByteSpan bytes, Carriage carriage, size_t most);

}  // namespace mvd
