// SPDX-License-Identifier: LGPL-2.1-or-later
// H.264 and H.265 as MP4 and Matroska keep them: a length before each NAL unit, and the parameter sets apart.
#pragma once

#include "common/stream/description.h"

namespace mvd {

/// Throws Fault::Damaged.
uint64_t big_endian(ByteReader& in, int bytes);
/// Each of four bytes.
Bytes with_length_prefixes(ByteSpan annex_b, PictureCodec codec);

class LengthPrefixed {
 public:
  /// With lengths of four bytes, and no parameter sets apart.
  explicit LengthPrefixed(PictureCodec codec) : codec_(codec) {}
  /// `configuration` is the track's avcC or hvcC record. Throws Fault::Damaged.
  LengthPrefixed(ByteSpan configuration, PictureCodec codec);

  /// Throws Fault::Damaged.
  Bytes annex_b(ByteSpan sample, bool with_parameter_sets) const;

 private:
  PictureCodec codec_;
  int length_bytes_ = 4;
  Bytes parameter_sets_;
};

}  // namespace mvd
