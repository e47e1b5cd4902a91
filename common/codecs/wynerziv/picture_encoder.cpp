// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/picture_encoder.h"

#include <cmath>

#include "common/codecs/wynerziv/syntax.h"

namespace mvd::wynerziv {
namespace {

// Indices, and what a decoder that follows no motion would guess of their coefficients, in steps.
struct GuessedWave {
  std::vector<int16_t> indices;
  std::vector<float> guesses;
};

// Of every so many of the blocks.
GuessedWave guessed_wave(const ChosenBlocks& chosen, const std::vector<CodedBlock>& blocks, int wave, int step,
                         size_t one_in) {
  const Block<float> scales = steps_per_unit(step);
  GuessedWave result;
  for (size_t block = 0; block < blocks.size(); block += one_in) {
    if (blocks[block].waves <= wave) continue;
    const Block<int16_t> guess = transform(chosen.guesses[block]);
    for (const int band : bands_of(wave)) {
      result.indices.push_back(chosen.indices[block][band]);
      result.guesses.push_back(static_cast<float>(guess[band]) * scales[band]);
    }
  }
  return result;
}

// The entropy of the next plane, given on which side of each split the guess lies, and how far from it.
double entropy_of_plane(const OpenIndices& indices, const GuessedWave& wave, ByteSpan bits) {
  constexpr int kDistances = 4;
  std::array<int, kDistances> counts{};
  std::array<float, kDistances> wrong{};
  for (size_t i = 0; i < bits.size(); ++i) {
    const uint32_t place = indices.open()[i];
    const float beyond =
        wave.guesses[place] - threshold_of(indices.wave(), indices.ranges()[place].split(indices.wave()));
    const float distance = std::abs(beyond);
    const int bin = (distance > 0.5F) + (distance > 1.5F) + (distance > 4);
    ++counts[bin];
    wrong[bin] += static_cast<float>((beyond >= 0) != (bits[i] != 0));
  }
  // The decoder's frames are not the originals: their errors, of about a third of a step, turn so many guesses over.
  constexpr std::array<double, kDistances> kTurned = {0.25, 0.03, 0.003, 0};
  double entropy = 0;
  for (int bin = 0; bin < kDistances; ++bin) {
    const double seen = (wrong[bin] + 0.5) / (counts[bin] + 1);
    const double share = std::min(0.5, seen + kTurned[bin] * (1 - 2 * seen));
    const auto chance = std::max(1U, static_cast<uint32_t>(share * kProbabilityOne));
    entropy += counts[bin] * (share * bit_cost(true, chance) + (1 - share) * bit_cost(false, chance));
  }
  return entropy / kCostPerBit;
}

// What the code needs, with a margin for chance. It is wide, since a plane that fails costs the rest of its wave.
int syndrome_bytes_for(double entropy) {
  constexpr double kOverhead = 1.25;
  constexpr double kDeviations = 4;
  constexpr double kLeastBits = 24;
  return static_cast<int>(kOverhead * entropy + kDeviations * std::sqrt(entropy) + kLeastBits) / 8;
}

// A plane, and how many bytes of its syndrome to send; 0 stands for the plane itself.
struct PlannedPlane {
  Bytes bits;
  int syndrome_bytes = 0;
};

struct Plan {
  std::vector<PlannedPlane> planes;
  size_t bytes = 0;
};

// `scale` is how many times larger the wave is than this sample of it.
Plan plan_of(const GuessedWave& wave, int number, int step, double scale) {
  Plan plan;
  for (OpenIndices indices(number, step, wave.indices.size()); !indices.open().empty();) {
    PlannedPlane& plane = plan.planes.emplace_back(PlannedPlane{indices.next_plane(wave.indices)});
    const double entropy = scale * entropy_of_plane(indices, wave, plane.bits);
    const int syndrome = syndrome_bytes_for(entropy);
    const int itself = divide_up(static_cast<int>(scale * static_cast<double>(plane.bits.size())), 8);
    if (syndrome + kChecksumBits / 8 < itself) plane.syndrome_bytes = syndrome;
    plan.bytes += 1 + std::min(itself, syndrome + kChecksumBits / 8);
    indices.accept(plane.bits);
  }
  return plan;
}

// Nothing, unless they take fewer bytes than `plain`. A sample of the blocks tells first whether they might.
std::optional<Bytes> syndromes_of(const ChosenBlocks& chosen, const std::vector<CodedBlock>& blocks, int wave, int step,
                                  size_t plain, CodeBook& codes) {
  constexpr size_t kSampledBlocks = 96;
  const size_t one_in = blocks.size() / kSampledBlocks | 1;
  Plan plan = plan_of(guessed_wave(chosen, blocks, wave, step, one_in), wave, step, static_cast<double>(one_in));
  if (one_in > 1 && plan.bytes < plain + plain / 8) {
    plan = plan_of(guessed_wave(chosen, blocks, wave, step, 1), wave, step, 1);
  }
  if (plan.bytes >= plain) return std::nullopt;
  ByteWriter out;
  for (const PlannedPlane& plane : plan.planes) {
    out.varint(plane.syndrome_bytes);
    if (plane.syndrome_bytes == 0) {
      write_plane(out, plane.bits);
    } else {
      CodedPlane(codes.code_for(plane.bits.size()), plane.bits).write(out, 0, 8 * plane.syndrome_bytes);
    }
  }
  return out.take();
}

// Below this, the checksums of its planes take what side information could save of a wave.
constexpr size_t kAlwaysPlainBytes = 48;

// On request, syndromes get the benefit of motion, which the encoder cannot judge. They still lose on a DC wave that is
// mostly runs of like blocks, which shows in how little it takes plainly.
bool is_worth_requests(int wave, size_t plain_bytes, size_t blocks) {
  constexpr size_t kFewestBitsPerDc = 3;
  return wave > 0 || 8 * plain_bytes > kFewestBitsPerDc * blocks;
}

}  // namespace

size_t SyndromeEncoder::encode(ByteWriter& out, Size size, const PictureRows& rows, int step) {
  const ChosenBlocks chosen = choose_blocks(blocks_of(size), rows, step);
  const std::vector<CodedBlock> blocks = coded_blocks(chosen.modes);
  out.varint(step);
  out.block(encode_modes(chosen.modes));
  PlainWaves plain_waves(blocks, step);
  std::array<KeptWave, kWaves> kept;
  size_t syndrome_bytes = 0;
  bool on_request = false;
  for (int wave = 0; wave < kWaves; ++wave) {
    Bytes bytes = plain_waves.encode(wave, chosen.indices);
    Delivery delivery = Delivery::Plain;
    const bool large = bytes.size() > kAlwaysPlainBytes;
    if (large && feedback_ && is_worth_requests(wave, bytes.size(), blocks.size())) {
      delivery = Delivery::OnRequest;
      on_request = true;
      bytes.clear();
      for (const auto [block, band] : coefficients_of(blocks, wave)) kept[wave].push_back(chosen.indices[block][band]);
    } else if (large && !feedback_) {
      if (auto syndromes = syndromes_of(chosen, blocks, wave, step, bytes.size(), codes_)) {
        delivery = Delivery::Syndromes;
        bytes = std::move(*syndromes);
        syndrome_bytes += bytes.size();
      }
    }
    out.varint(bytes.size() * kDeliveries + static_cast<size_t>(delivery));
    out.raw(bytes);
  }
  if (on_request) out.varint(feedback_->keep(step, std::move(kept)));
  return syndrome_bytes;
}

}  // namespace mvd::wynerziv
