// SPDX-License-Identifier: LGPL-2.1-or-later
// A file's packets, whatever its container.
#pragma once

#include "common/base/backends.h"
#include "common/session/byte_source.h"
#include "common/session/packet.h"

namespace mvd {

enum class Container { Mvd, Mp4, Matroska };

/// Whatever a file claims, times stay within this of 0, and so their sums within 64 bits.
inline constexpr int64_t kLatestTime = int64_t{1} << 61;

struct TrackEntry {
  Timing timing;
  /// The carrying picture needs none before it. In .mvd, the access unit is a key frame.
  bool key = false;
  /// Where its bytes are, as the track's reader understands it. The size is 0 for a frame that is known to be lost.
  uint64_t offset = 0;
  uint32_t size = 0;
};

class TrackReader {
 public:
  virtual ~TrackReader() = default;

  virtual Carriage carriage() const = 0;
  /// One for each frame, in coding order.
  virtual const std::vector<TrackEntry>& entries() const = 0;
  /// H.264 and H.265 come as Annex B, with parameter sets on key pictures. Throws Fault::Damaged.
  virtual Bytes packet(size_t index) = 0;
  /// What was found damaged or cut off while the entries were listed, if anything.
  virtual std::string damage() const = 0;
};

/// Whatever becomes of the process, the file has all but the last second of what was written.
class TrackWriter {
 public:
  virtual ~TrackWriter() = default;

  /// Packets come in coding order.
  virtual void write(const Packet& packet, Fraction frame_rate) = 0;
  virtual void finish() = 0;
};

/// Tells the container by its first bytes.
std::unique_ptr<TrackReader> open_track(std::shared_ptr<const ByteSource> source, const Backends& backends);
/// In the encoders' link target.
std::unique_ptr<TrackWriter> create_track(const std::string& path, Container container, const Backends& backends);

}  // namespace mvd
