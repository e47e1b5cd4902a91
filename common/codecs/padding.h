// SPDX-License-Identifier: LGPL-2.1-or-later
// A least size for units. An arithmetic code can stand for any number of samples in no bytes; with this, a small unit
// cannot cost a decoder much work.
#pragma once

#include "common/base/bytes.h"
#include "common/base/plane.h"

namespace mvd {

inline constexpr int64_t kMostSamplesPerByte = 16384;

/// With zeros. A reader may take one byte before it checks.
inline void pad(ByteWriter& out, Size size) {
  while (std::ssize(out.bytes()) <= size.area() / kMostSamplesPerByte) out.byte(0);
}

inline void check_padding(const ByteReader& in, Size size) {
  require(static_cast<int64_t>(in.remaining()) >= size.area() / kMostSamplesPerByte, Fault::Damaged,
          "a unit is too short for its picture");
}

}  // namespace mvd
