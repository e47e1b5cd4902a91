// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/wave_model.h"

#include <cmath>

#include "common/codecs/wynerziv/error_shares.h"
#include "common/entropy/mixing.h"

namespace mvd::wynerziv {
namespace {

constexpr float kLeastMass = 2e-6F;
constexpr float kLearningRate = 0.004F;

// Of Student's t with two degrees, as Kernels::mass_below.
float mass_below(float distance) {
  return distance / std::sqrt(1 + distance * distance);
}

template <class Mass>
float log_odds_of(const std::array<float, 3>& places, Mass mass) {
  const float middle = mass(places[1]);
  const float below = std::max(middle - mass(places[0]), kLeastMass);
  const float chance = below / (below + std::max(mass(places[2]) - middle, kLeastMass));
  // From a table: a logarithm may differ between processors, and then so would the planes that decode.
  return static_cast<float>(stretch(static_cast<uint32_t>(chance * (kProbabilityOne - 1)))) / kLogitOne;
}

float size_of(Interval interval) {
  return std::abs(interval.low + interval.high) / 2;
}

}  // namespace

Trust::Trust() {
  weights_.fill({0.5F, 0.3F, 0.3F, 0.3F, 0});
  weights_[0] = {0.5F, 0.25F, 0.1F, 0.16F, 0};
}

float Trust::chance_of_zero(int kind, const Opinions& opinions) const {
  const float log_odds = std::inner_product(opinions.begin(), opinions.end(), weights_[kind].begin(), 0.F);
  return static_cast<float>(squash(static_cast<int>(kLogitOne * log_odds))) / kProbabilityOne;
}

void Trust::learn(int kind, const Opinions& opinions, bool bit) {
  const float error = static_cast<float>(!bit) - chance_of_zero(kind, opinions);
  for (size_t i = 0; i < opinions.size(); ++i) weights_[kind][i] += kLearningRate * error * opinions[i];
}

// An edge goes on in the blocks along it, and a surface in all four.
float WaveModel::neighbours_opinion(Coefficient coefficient, const std::array<float, 3>& places) const {
  const auto [block, band] = coefficient;
  const CodedBlock& own = blocks_[block];
  const bool sideways = band % kBlockSide == 0;
  const bool upright = band < kBlockSide;
  std::array<float, 3> masses{};
  for (const int other :
       {sideways ? own.left : -1, sideways ? own.right : -1, upright ? own.above : -1, upright ? own.below : -1}) {
    if (other < 0) continue;
    auto [low, high] = known_[other][band];
    if (band > 0) {
      // An AC coefficient is seldom much larger than it is known to be.
      if (low < -1 && high > 1) continue;
      high = std::min(high, 2 * std::max(low, 0.F) + 1);
      low = std::max(low, 2 * std::min(high, 0.F) - 1);
    }
    const float sharpness =
        1 / (0.2F + 0.3F * (high - low) + 0.2F * static_cast<float>(own.waves + blocks_[other].waves - 2));
    for (size_t i = 0; i < places.size(); ++i) masses[i] += mass_below((places[i] - (low + high) / 2) * sharpness);
  }
  return log_odds_of(masses, std::identity());
}

WaveModel::Question WaveModel::question(Coefficient coefficient, IndexRange range, int wave) const {
  const auto [block, band] = coefficient;
  const Kernels& loops = kernels();
  const Mixture mixture = candidates_.mixture(block, band);
  const int split = range.split(wave);
  const std::array places = {threshold_of(wave, range.low), threshold_of(wave, split),
                             threshold_of(wave, range.high + 1)};
  const auto moments = loops.moments(mixture);
  const float mean = moments[0];
  const float variance = moments[1];
  const float share = share_of(band);
  const float miss = candidates_.miss(block);
  const float doubt = candidates_.doubt(block);
  const float narrow = 1 / (share * (0.15F + 0.24F * miss) + 0.1F * std::sqrt(variance));
  const float wide = 1 / (share * (0.16F + 0.3F * miss + 0.3F * doubt) + 0.7F * std::sqrt(variance) +
                          (band ? 0.15F * std::abs(mean) : 0));
  const int waves_left = blocks_[block].waves - 1 - wave;
  float own_scale = 0.96F + 2.05F * static_cast<float>(waves_left);
  if (wave > 1) {
    const Block<Interval>& known = known_[block];
    const bool across = band % kBlockSide > 0;
    const bool down = band >= kBlockSide;
    const auto parent = [&](int other) {
      return known[other].high - known[other].low < 2 ? size_of(known[other]) : 0.5F;
    };
    const float parents = (across ? parent(band - 1) : 0) + (down ? parent(band - kBlockSide) : 0);
    own_scale = 0.3F + parents * (across && down ? 0.25F : 0.4F);
  }
  const float centre = wave == 0 ? mean : 0;
  // Of AC bits, the constant leans towards zero or away from it.
  const float outwards = wave == 0 ? 0 : split > 0 ? 1 : -1;
  const int asked = range.low < 0 && range.high > 0 ? 0 : range.high == 0 ? 1 : 2;
  return {{log_odds_of(places, [&](float place) { return loops.mass_below(mixture, place, narrow)[0]; }),
           log_odds_of(places, [&](float place) { return mass_below((place - mean) * wide); }),
           log_odds_of(places, [&](float place) { return mass_below((place - centre) / own_scale); }),
           neighbours_opinion(coefficient, places), outwards},
          wave == 0 ? 0 : 1 + 2 * asked + (waves_left == 0)};
}

std::vector<float> WaveModel::odds(const OpenIndices& indices) {
  constexpr int kBitsPerJob = 512;
  questions_.resize(indices.open().size());
  std::vector<float> odds(questions_.size());
  workers_.for_bands(static_cast<int>(odds.size()), kBitsPerJob, [&](int first, int end) {
    for (int i = first; i < end; ++i) {
      const uint32_t place = indices.open()[i];
      questions_[i] = question(coefficients_[place], indices.ranges()[place], indices.wave());
      const float chance = trust_.chance_of_zero(questions_[i].kind, questions_[i].opinions);
      odds[i] = chance / (1 - chance);
    }
  });
  return odds;
}

void WaveModel::learn(ByteSpan bits) {
  for (size_t i = 0; i < bits.size(); ++i) trust_.learn(questions_[i].kind, questions_[i].opinions, bits[i] != 0);
}

std::vector<float> still_odds(const Levels& still, const std::vector<CodedBlock>& blocks,
                              const std::vector<Coefficient>& coefficients, const OpenIndices& indices, int step) {
  constexpr float kSharpness = 2.5F;
  const Block<float> scales = steps_per_unit(step);
  const int wave = indices.wave();
  std::vector<float> odds;
  for (const uint32_t place : indices.open()) {
    const auto [block, band] = coefficients[place];
    const float guess =
        transform(block_at<float>(still, kBlockSide * blocks[block].x, kBlockSide * blocks[block].y))[band] *
        scales[band];
    const float mass = mass_below((threshold_of(wave, indices.ranges()[place].split(wave)) - guess) * kSharpness);
    odds.push_back(std::max(1 + mass, kLeastMass) / std::max(1 - mass, kLeastMass));
  }
  return odds;
}

// By parts, from the integral of the mass below.
Block<float> expected_block(const Candidates& candidates, size_t block, const Block<Interval>& known) {
  const Kernels& loops = kernels();
  Block<float> expected{};
  for (int band = 0; band < kBands; ++band) {
    const auto [low, high] = known[band];
    const Mixture mixture = candidates.mixture(block, band);
    const float sharpness = 1 / (share_of(band) * (0.51F + 0.32F * candidates.miss(block)));
    const auto [low_mass, low_area] = loops.mass_below(mixture, low, sharpness);
    const auto [high_mass, high_area] = loops.mass_below(mixture, high, sharpness);
    const float mass = high_mass - low_mass;
    // Where the candidates are all far off, the middle is the better guess.
    const float floor = 0.1F / ((high - low) * (high - low));
    const float moment = (high - low) * high_mass - (high_area - low_area);
    expected[band] = low + std::clamp((moment + floor * (high - low) / 2) / (mass + floor), 0.F, high - low);
  }
  return expected;
}

}  // namespace mvd::wynerziv
