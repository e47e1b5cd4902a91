// SPDX-License-Identifier: LGPL-2.1-or-later
// A view of one Wyner-Ziv frame, at the encoder.
#pragma once

#include "common/codecs/wynerziv/picture_encoder.h"
#include "common/codecs/wynerziv/wynerziv.h"

namespace mvd::wynerziv {

class FrameEncoder {
 public:
  /// With `feedback`, the bits stay there until the decoder asks for them.
  FrameEncoder(Medium medium, SyndromeStore* feedback) : medium_(medium), feedback_(feedback) {}

  /// `before` and `after` are what the decoder will have on either side. They serve only to choose rates.
  void write(ByteWriter& out, const View& view, const View& before, const View& after, const Options& options);

 private:
  void write_picture(ByteWriter& out, Size size, const std::array<LevelRows, 3>& pictures, const Options& options);

  Medium medium_;
  SyndromeStore* feedback_;
  // By their number of blocks.
  std::map<int64_t, SyndromeEncoder> encoders_;
};

}  // namespace mvd::wynerziv
