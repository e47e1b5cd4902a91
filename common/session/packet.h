// SPDX-License-Identifier: LGPL-2.1-or-later
// One packed access unit, with what a container or a transport must know of it.
#pragma once

#include "common/stream/carriage.h"

namespace mvd {

struct Packet {
  /// Of the input frame.
  int64_t id = 0;
  Bytes bytes;
  bool key = false;
  Carriage carriage = Carriage::None;
  /// Of the carrying picture, or else of view 0.
  Size size;
  int views = 0;
  /// Of the input frame.
  Timing timing;
  /// When to decode it, on the clock of `timing`.
  int64_t dts = 0;
};

}  // namespace mvd
