// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/picture_encoder.h"

#include <cmath>

#include "common/codecs/wynerziv/kernels.h"

namespace mvd::wynerziv {
namespace {

// Without feedback the encoder looks at one row of blocks in so many to choose its rates.
constexpr int kSampledOneIn = 4;

// For each plane of a band, in how many sampled blocks the guess has the wrong bit, given the planes above it.
std::vector<int> wrong_bits(const std::vector<int16_t>& band, const std::vector<int16_t>& guess, int blocks_across,
                            const Quantiser& quantiser) {
  std::vector<int16_t> truths(guess.size());
  std::vector<int16_t> guesses(guess.size());
  for (size_t first = 0; first < guess.size(); first += blocks_across) {
    quantiser.to_indices(std::span(band).subspan(first * kSampledOneIn, blocks_across), &truths[first]);
  }
  quantiser.to_indices(guess, guesses.data());
  std::vector<int> wrong(quantiser.planes);
  for (int plane = 0; plane < quantiser.planes; ++plane) {
    wrong[plane] = kernels().count_wrong(truths.data(), guesses.data(), static_cast<int>(guess.size()), plane);
  }
  return wrong;
}

// The entropy of so many errors, with room for those that the sample missed and for what a real code loses.
int bits_to_send(int wrong, size_t sampled, int length) {
  constexpr double kMargin = 1.15;
  // Errors may all lie along an edge in rows that were passed over: a few for each block of the picture's side.
  const int unseen = 48 + 6 * static_cast<int>(std::sqrt(length));
  const double share = std::min(0.5, (wrong + 2 * std::sqrt(wrong) + 1.5) / static_cast<double>(sampled));
  const double entropy = -share * std::log2(share) - (1 - share) * std::log2(1 - share);
  return divide_up(unseen + static_cast<int>(kMargin * entropy * length), 8) * 8;
}

}  // namespace

void SyndromeEncoder::encode_on_request(ByteWriter& out, Size blocks, const LevelRows& picture, int quality,
                                        SyndromeStore& store) {
  transform(blocks, picture, 1, bands_);
  const Quantisers quantisers = choose_quantisers(bands_, quality);
  out.byte(static_cast<unsigned>(Delivery::OnRequest));
  write_quantisers(out, quantisers);
  out.varint(store.keep(code_, quantise(bands_, quantisers)));
}

void SyndromeEncoder::encode_in_stream(ByteWriter& out, Size blocks, const LevelRows& picture, int quality,
                                       const LevelRows& guess) {
  transform(blocks, picture, 1, bands_);
  transform(blocks, guess, kSampledOneIn, guessed_);
  const Quantisers quantisers = choose_quantisers(bands_, quality);
  const CodedPlanes planes(*code_, quantise(bands_, quantisers));
  out.byte(static_cast<unsigned>(Delivery::InStream));
  write_quantisers(out, quantisers);
  const int length = code_->length();
  for (int band = 0; band < kBands; ++band) {
    const Quantiser& quantiser = quantisers[band];
    if (quantiser.planes == 0) continue;
    const std::vector<int> wrong = wrong_bits(bands_[band], guessed_[band], blocks.width, quantiser);
    for (int plane = 0; plane < quantiser.planes; ++plane) {
      const int bits = bits_to_send(wrong[plane], guessed_[band].size(), length);
      // 0 stands for the plane as it is, where a syndrome would save little.
      const bool plain = bits + kChecksumBits > length - length / 8;
      out.varint(plain ? 0 : bits / 8);
      planes.write(out, quantiser.shift + plane, plain ? length : 0, plain ? 2 * length : bits);
    }
  }
}

}  // namespace mvd::wynerziv
