// Where a file's key frames are, and the time of every frame.
#pragma once

#include <functional>
#include <map>

#include "common/stream/timeline.h"

namespace mvd {

class FileIndex {
 public:
  /// Gives `count` bytes from `offset`, or fewer at the end of the file.
  using Reader = std::function<Bytes(uint64_t offset, size_t count)>;

  struct Key {
    int64_t pts;
    /// As it was before this frame.
    Timeline timeline;
  };

  /// Goes through a whole file, reading only the first bytes of each access unit.
  void scan(const Reader& read, uint64_t file_size);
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
