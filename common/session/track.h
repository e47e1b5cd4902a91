// SPDX-License-Identifier: LGPL-2.1-or-later
// A file's packets, whatever its container.
#pragma once

#include "common/base/backends.h"
#include "common/session/byte_sink.h"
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

/// What a container says of its track.
struct TrackList {
  /// One for each frame, in coding order.
  std::vector<TrackEntry> entries;
  /// What was found damaged or cut off while they were listed, if anything.
  std::string damage;
  /// The most frames that damaged bytes before the first entry could have held.
  uint64_t room_at_start = 0;
  /// They come from our own index, which has a checksum, so they need not be held against the stream.
  bool is_checked = false;
  /// Whether its writer came to the end. Nothing where the file cannot tell.
  std::optional<bool> finished;
  /// Such as "audio (aac)".
  std::vector<std::string> other_tracks;
};

class TrackReader {
 public:
  virtual ~TrackReader() = default;

  virtual Carriage carriage() const = 0;
  virtual const TrackList& list() const = 0;
  /// H.264 and H.265 come as Annex B, with parameter sets on key pictures. Throws Fault::Damaged.
  virtual Bytes packet(size_t index) = 0;

  /// An entry's packet, unpacked. Damage is reported in the result.
  Unpacked unpacked(size_t index);
  /// The first description in the track. Nothing if it is plain video; throws Fault::Damaged if no key frame is whole.
  std::optional<Description> find_description();
};

/// Whatever becomes of the process, the file has every packet that was written.
class TrackWriter {
 public:
  virtual ~TrackWriter() = default;

  /// Packets come in coding order.
  virtual void write(const Packet& packet, Fraction frame_rate) = 0;
  /// After at least one packet.
  virtual void finish() = 0;
};

/// Tells the container by its first bytes.
std::unique_ptr<TrackReader> open_track(std::shared_ptr<const ByteSource> source, const Backends& backends);
/// Searches an MP4 or Matroska file for its frames, and takes no notice of its index, which may be lost.
std::unique_ptr<TrackReader> salvage_track(std::shared_ptr<const ByteSource> source);
/// In the encoders' link target. The sink must outlive it.
std::unique_ptr<TrackWriter> create_track(ByteSink& sink, Container container, const Backends& backends);

}  // namespace mvd
