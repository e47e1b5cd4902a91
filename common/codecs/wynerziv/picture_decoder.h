// SPDX-License-Identifier: LGPL-2.1-or-later
// One Wyner-Ziv picture, at the decoder.
#pragma once

#include "common/codecs/wynerziv/plain_waves.h"
#include "common/codecs/wynerziv/syntax.h"
#include "common/codecs/wynerziv/wave_model.h"

namespace mvd::wynerziv {

/// What the stream says of a picture.
struct CodedPicture {
  struct Wave {
    Delivery delivery = Delivery::Plain;
    Bytes bytes;
  };

  int step = 0;
  Bytes modes;
  std::array<Wave, kWaves> waves;
  /// What to call its first wave on the back channel, if any wave is on request.
  std::optional<uint64_t> number;

  static CodedPicture read(ByteReader& in);
};

/// Decodes the pictures of one size and kind, learning from each how far to trust its model.
class SyndromeDecoder {
 public:
  SyndromeDecoder(SpeedPreset preset, const BackChannel& channel, const Workers& workers, Statistics& statistics)
      : preset_(preset), channel_(channel), workers_(workers), statistics_(statistics) {}

  /// A wave stops at its first plane that does not decode, and the side information stands for the rest.
  Plane<float> decode(const CodedPicture& coded, const Guesses& guesses);
  void forget() { trust_ = {}; }

 private:
  class Picture;

  SpeedPreset preset_;
  const BackChannel& channel_;
  const Workers& workers_;
  Statistics& statistics_;
  CodeBook codes_;
  Trust trust_;
};

}  // namespace mvd::wynerziv
