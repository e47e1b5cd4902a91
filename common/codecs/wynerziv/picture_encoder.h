// SPDX-License-Identifier: LGPL-2.1-or-later
// One Wyner-Ziv picture, at the encoder.
#pragma once

#include "common/codecs/wynerziv/block_choice.h"
#include "common/codecs/wynerziv/feedback.h"

namespace mvd::wynerziv {

class SyndromeEncoder {
 public:
  /// With `feedback`, the larger waves stay there until the decoder asks for their syndromes.
  explicit SyndromeEncoder(SyndromeStore* feedback) : feedback_(feedback) {}

  /// Gives the number of bytes that are syndromes.
  size_t encode(ByteWriter& out, Size size, const PictureRows& rows, int step);

 private:
  SyndromeStore* feedback_;
  CodeBook codes_;
};

}  // namespace mvd::wynerziv
