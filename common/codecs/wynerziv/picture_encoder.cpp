#include "common/codecs/wynerziv/picture_encoder.h"

#include <cmath>

namespace mvd::wynerziv {
namespace {

// For each plane of a band, in how many sampled blocks the guess has the wrong bit, given the planes above it.
std::vector<int> wrong_bits(const std::vector<int16_t>& band, const std::vector<int16_t>& guess, int blocks_across,
                            const Quantiser& quantiser) {
  std::vector<int16_t> truths(guess.size());
  std::vector<int16_t> guesses(guess.size());
  for (size_t first = 0; first < guess.size(); first += blocks_across) {
    for (size_t x = 0; x < static_cast<size_t>(blocks_across); ++x) {
      truths[first + x] = static_cast<int16_t>(quantiser.index_of(band[first * kSampledOneIn + x]));
      guesses[first + x] = static_cast<int16_t>(quantiser.index_of(guess[first + x]));
    }
  }
  std::vector<int> wrong(quantiser.planes);
  for (int plane = 0; plane < quantiser.planes; ++plane) {
    const auto bit = static_cast<int16_t>(1 << plane);
    int count = 0;
    for (size_t i = 0; i < guess.size(); ++i) {
      const auto middle = static_cast<int16_t>((truths[i] & -bit) | bit);
      count += (guesses[i] >= middle) != (truths[i] >= middle);
    }
    wrong[plane] = count;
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

void encode_on_request(ByteWriter& out, const Levels& picture, int quality,
                       const std::shared_ptr<const SyndromeCode>& code, SyndromeStore& store) {
  const Bands<int16_t> bands = transform(picture);
  const Quantisers quantisers = choose_quantisers(bands, quality);
  out.byte(static_cast<unsigned>(Delivery::OnRequest));
  write_quantisers(out, quantisers);
  out.varint(store.keep(code, quantise(bands, quantisers)));
}

void encode_in_stream(ByteWriter& out, const Levels& picture, int quality, const SyndromeCode& code,
                      const Levels& guess) {
  const Bands<int16_t> bands = transform(picture);
  const Bands<int16_t> guessed = transform(guess);
  const Quantisers quantisers = choose_quantisers(bands, quality);
  const CodedPlanes planes(code, quantise(bands, quantisers));
  out.byte(static_cast<unsigned>(Delivery::InStream));
  write_quantisers(out, quantisers);
  const int length = code.length();
  for (int band = 0; band < kBands; ++band) {
    const Quantiser& quantiser = quantisers[band];
    if (quantiser.planes == 0) continue;
    const std::vector<int> wrong = wrong_bits(bands[band], guessed[band], picture.width() / kBlockSide, quantiser);
    for (int plane = 0; plane < quantiser.planes; ++plane) {
      const int bits = bits_to_send(wrong[plane], guessed[band].size(), length);
      // 0 stands for the plane as it is, where a syndrome would save little.
      const bool plain = bits + kChecksumBits > length - length / 8;
      out.varint(plain ? 0 : bits / 8);
      planes.write(out, quantiser.shift + plane, plain ? length : 0, plain ? 2 * length : bits);
    }
  }
}

}  // namespace mvd::wynerziv
