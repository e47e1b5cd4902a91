// SPDX-License-Identifier: LGPL-2.1-or-later
// H.264 and H.265 as MP4 and Matroska keep them: a length before each NAL unit, and the parameter sets apart.
#pragma once

#include "common/stream/description.h"

namespace mvd {

class LengthPrefixed {
 public:
  /// `configuration` is the track's avcC or hvcC record. Throws Fault::Damaged.
  LengthPrefixed(ByteSpan configuration, PictureCodec codec);

  /// Throws Fault::Damaged.
  Bytes annex_b(ByteSpan sample, bool with_parameter_sets) const;

 private:
  PictureCodec codec_;
  int length_bytes_;
  Bytes parameter_sets_;
};

}  // namespace mvd
