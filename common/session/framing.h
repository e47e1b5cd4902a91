// SPDX-License-Identifier: LGPL-2.1-or-later
// Finding access units in bytes that may be damaged or cut off.
#pragma once

#include "common/stream/carriage.h"

namespace mvd {

/// What lies at the start of some bytes of an .mvd stream.
struct Piece {
  enum class Kind {
    /// An access unit whose checks hold.
    Intact,
    /// To be passed over.
    Damage,
    /// Perhaps an access unit, of which there is more to come.
    Partial,
  };

  Kind kind;
  size_t size;
};

/// `bytes` is not empty, and at most `to_come` more will follow it.
Piece next_piece(ByteSpan bytes, uint64_t to_come);

}  // namespace mvd
