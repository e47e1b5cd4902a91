// SPDX-License-Identifier: LGPL-2.1-or-later
// One Wyner-Ziv picture, at the encoder.
#pragma once

#include "common/codecs/wynerziv/bands.h"
#include "common/codecs/wynerziv/feedback.h"

namespace mvd::wynerziv {

/// A picture's first byte.
enum class Delivery : uint8_t { InStream = 0, OnRequest = 1 };

/// For pictures of one number of blocks.
class SyndromeEncoder {
 public:
  explicit SyndromeEncoder(int blocks) : code_(std::make_shared<SyndromeCode>(blocks)) {}

  /// Writes the quantisers, and leaves the bits with `store`.
  void encode_on_request(ByteWriter& out, Size blocks, const LevelRows& picture, int quality, SyndromeStore& store);
  /// Writes as many bits as a decoder would need whose side information was `guess`. A real one follows motion, and
  /// needs fewer.
  void encode_in_stream(ByteWriter& out, Size blocks, const LevelRows& picture, int quality, const LevelRows& guess);

 private:
  std::shared_ptr<const SyndromeCode> code_;
  // Kept for their memory alone.
  Bands<int16_t> bands_;
  Bands<int16_t> guessed_;
};

}  // namespace mvd::wynerziv
