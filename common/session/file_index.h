// SPDX-License-Identifier: LGPL-2.1-or-later
// Where the frames of an .mvd file are, and their times.
#pragma once

#include <map>

#include "common/session/timeline.h"
#include "common/session/track.h"

namespace mvd {

class FileIndex {
 public:
  struct Key {
    int64_t pts;
    /// As it was before this frame.
    Timeline timeline;
  };

  struct Scan {
    std::vector<TrackEntry> frames;
    /// The bytes that belong to none of them.
    uint64_t passed_over = 0;
  };

  /// Goes through a whole file, reading only the first bytes of each access unit.
  Scan scan(const ByteSource& source);
  /// The timing of the access unit at `offset`. Reading may have jumped there if it is a key frame.
  std::optional<Timing> place(const Head& head, uint64_t offset);

  /// By offset.
  const std::map<uint64_t, Key>& keys() const { return keys_; }
  /// The offset of the last key frame that is not after `time`.
  uint64_t offset_before(int64_t time) const;
  /// Where the frames that were seen end.
  int64_t duration() const { return duration_; }

 private:
  std::map<uint64_t, Key> keys_;
  Timeline timeline_;
  int64_t duration_ = 0;
};

}  // namespace mvd
