// SPDX-License-Identifier: LGPL-2.1-or-later
// A recording's frames, by the stream's own numbers. A container's index and times have no checksum, and files get cut,
// joined and damaged, so the container's list is held against the stream.
#pragma once

#include "common/base/note.h"
#include "common/session/track.h"

namespace mvd {

struct FrameSlot {
  static constexpr size_t kLost = SIZE_MAX;

  /// In the track's list.
  size_t entry = kLost;
  /// The container's, made to go on where files were joined.
  Timing timing;
  bool key = false;
  /// What its access unit must say, where that is known: its number, and a time that lies so much before `timing`.
  std::optional<uint32_t> number;
  std::optional<int64_t> time_shift;
};

struct FrameTable {
  /// In coding order. A frame that is lost keeps its slot, so that the later ones keep their numbers.
  std::vector<FrameSlot> slots;
  /// The slots in display order.
  std::vector<size_t> order;
  std::string damage;
};

enum class FrameChecks {
  /// The container is believed, and no packet is read.
  None,
  /// The first and last packets are read. If their numbers do not fit, bisection finds where.
  Numbers,
  /// The same, and all packets of a codec that reorders its frames, since only their own times give their order.
  NumbersAndOrder,
};

FrameTable make_frame_table(TrackReader& track, Fraction frame_rate, FrameChecks checks, NoteLog& notes);

/// Adds a note unless a frame's own time fits its slot's.
void check_time(const FrameSlot& slot, int64_t own_pts, NoteLog& notes);

}  // namespace mvd
