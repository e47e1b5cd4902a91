// One Wyner-Ziv picture, at the encoder.
#pragma once

#include "common/codecs/wynerziv/bands.h"
#include "common/codecs/wynerziv/feedback.h"

namespace mvd::wynerziv {

/// A picture's first byte.
enum class Delivery : uint8_t { InStream = 0, OnRequest = 1 };

/// Without feedback the encoder looks at one row of blocks in so many to choose its rates.
inline constexpr int kSampledOneIn = 4;

/// Writes the quantisers, and leaves the bits with `store`.
void encode_on_request(ByteWriter& out, const Levels& picture, int quality,
                       const std::shared_ptr<const SyndromeCode>& code, SyndromeStore& store);

/// Writes as many bits as a decoder would need whose side information was `guess`, which has only the sampled rows of
/// blocks. A real one follows motion, and needs fewer.
void encode_in_stream(ByteWriter& out, const Levels& picture, int quality, const SyndromeCode& code,
                      const Levels& guess);

}  // namespace mvd::wynerziv
