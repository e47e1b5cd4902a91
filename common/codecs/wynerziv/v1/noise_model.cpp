// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/v1/noise_model.h"

#include <cmath>

#include "common/codecs/wynerziv/error_shares.h"

namespace mvd::wynerziv::v1 {
namespace {

// Each Laplacian has a faint companion eight times as wide, and anything at all remains just possible.
constexpr double kWideShare = 0.03;
constexpr float kWideFactor = 8;
constexpr double kFloorDensity = 1e-9;

struct Tails {
  double narrow;
  double wide;
};

Tails tails_at(float distance, float sharpness) {
  constexpr float kFarthest = 30;
  const double wide = std::exp(-std::min(std::abs(distance) * sharpness / kWideFactor, kFarthest));
  const double fourth = wide * wide * (wide * wide);
  return {(1 - kWideShare) * fourth * fourth, kWideShare * wide};
}

// The mass from the centre to `distance`, negative below it.
double mass_to(float distance, float sharpness) {
  const Tails tails = tails_at(distance, sharpness);
  return std::copysign(0.5 * (1 - tails.narrow - tails.wide), distance);
}

// The integral of mass_to().
double area_to(float distance, float sharpness) {
  const Tails tails = tails_at(distance, sharpness);
  return 0.5 * (std::abs(distance) + (tails.narrow + kWideFactor * tails.wide) / sharpness);
}

// The mean size of the first bands' coefficients, as if each were a first AC band.
std::vector<float> block_sizes(const Bands<int16_t>& bands, int first) {
  constexpr std::array kLowBands = {0, 1, 4, 2, 5, 8};
  std::vector<float> sizes(bands[0].size());
  float shares = 0;
  for (const int band : std::span(kLowBands).subspan(first)) shares += share_of(band);
  for (const int band : std::span(kLowBands).subspan(first)) {
    const float scale = 1 / (gain_of(band) * shares);
    for (size_t i = 0; i < sizes.size(); ++i) sizes[i] += scale * static_cast<float>(std::abs(bands[band][i]));
  }
  return sizes;
}

}  // namespace

NoiseModel::NoiseModel(const std::vector<Hypothesis>& hypotheses, const Workers& workers)
    : workers_(workers), blocks_(blocks_of(hypotheses[0].mean.size())) {
  const std::vector<float> zeros(blocks_.area());
  std::vector<Levels> candidates;
  for (const Hypothesis& hypothesis : hypotheses) {
    guesses_.push_back({transform(hypothesis.mean), transform(hypothesis.doubt), {}, {}, zeros, zeros, {}, zeros});
    describe(guesses_.back());
    for (const int sign : {0, -1, 1}) {
      const Levels& candidate = candidates.emplace_back(Levels::uninitialised(hypothesis.mean.size()));
      std::transform(hypothesis.mean.row(0), hypothesis.mean.row(candidate.height()), hypothesis.doubt.row(0),
                     candidate.row(0),
                     [sign](int mean, int doubt) { return std::clamp(mean + sign * doubt, 0, kTopLevel); });
    }
  }
  if (hypotheses.size() > 1) {
    refiner_.emplace(candidates, 3);
    guesses_.push_back(guesses_[0]);
    refine();
  }
  weigh();
}

void NoiseModel::describe(Guess& guess) const {
  guess.block_doubt = smoothed(block_sizes(guess.doubt, 0), blocks_);
  guess.detail = smoothed(block_sizes(guess.mean, 1), blocks_);
}

void NoiseModel::refine() {
  Refiner::Estimate estimate = refiner_->estimate(known_, workers_);
  guesses_.back().mean = std::move(estimate.mean);
  guesses_.back().doubt = std::move(estimate.deviation);
  describe(guesses_.back());
}

void NoiseModel::reconsider(Band& band) {
  if (!refiner_) return;
  known_[band.band_] = {band.lows_, band.width_};
  refine();
  estimate_noise(band);
}

// A hypothesis counts for more where its two frames agree, and where it has foretold what was decoded nearby.
void NoiseModel::weigh() {
  constexpr float kNoDoubt = 4;
  const size_t count = guesses_.size();
  weights_.resize(blocks_.area() * count);
  for (size_t h = 0; h < count; ++h) {
    const std::vector<float> nearby = smoothed(smoothed(guesses_[h].evidence, blocks_), blocks_);
    for (size_t i = 0; i < nearby.size(); ++i) {
      weights_[i * count + h] =
          0.5F * guesses_[h].evidence[i] + 2 * nearby[i] - 0.5F * std::log(kNoDoubt + guesses_[h].block_doubt[i]);
    }
  }
  constexpr float kLeastWeight = 0.02F;
  // The refined hypothesis, or the only one.
  constexpr float kRefinedShare = 0.7F;
  for (float* block = weights_.data(); block != weights_.data() + weights_.size(); block += count) {
    const float best = *std::max_element(block, block + count);
    float sum = 0;
    for (size_t h = 0; h < count; ++h) sum += block[h] = std::exp(block[h] - best) + kLeastWeight;
    for (size_t h = 0; h < count; ++h) block[h] *= (1 - kRefinedShare) / sum;
    block[count - 1] += kRefinedShare;
  }
}

NoiseModel::Band NoiseModel::open(int band, const Quantiser& quantiser) const {
  Band result;
  result.model_ = this;
  result.band_ = band;
  result.width_ = static_cast<float>(quantiser.step << quantiser.planes);
  result.lows_.assign(blocks_.area(), static_cast<float>(quantiser.origin) - 0.5F);
  estimate_noise(result);
  return result;
}

void NoiseModel::estimate_noise(Band& result) const {
  const int band = result.band_;
  // The mean deviation, in orthonormal levels, is a weighted sum of these signs of trouble.
  constexpr float kFloor = 1.5F;
  constexpr float kOfOwnDoubt = 0.25F;
  constexpr float kOfOwnSize = 0.1F;
  const bool refined = closed_share_ > 0;
  const float of_block_doubt = refined ? 0.2F : 0.5F;
  const float of_detail = refined ? 0.1F : 0.25F;
  constexpr float kOfError = 0.35F;
  constexpr float kOfParents = 0.3F;
  constexpr float kOfOwnSpread = 0.6F;
  constexpr float kLeftByRefining = 0.4F;
  // The bands one step lower across and down; an edge that runs one way shows in these first.
  const std::array parents = {band % kBlockSide ? band - 1 : std::max(0, band - kBlockSide),
                              band >= kBlockSide ? band - kBlockSide : std::max(0, band - 1)};

  result.sharpness_.clear();
  result.low_masses_.clear();
  result.high_masses_.clear();
  const float gain = gain_of(band);
  const float scale = gain * share_of(band);
  for (size_t i = 0; i < result.lows_.size(); ++i) {
    for (const Guess& guess : guesses_) {
      const float own = kOfOwnDoubt * static_cast<float>(std::abs(guess.doubt[band][i])) +
                        (band ? kOfOwnSize * static_cast<float>(std::abs(guess.mean[band][i])) : 0);
      float block = of_block_doubt * guess.block_doubt[i] + of_detail * guess.detail[i] + kOfError * guess.error[i];
      for (const int parent : parents) {
        block += kOfParents / 2 * (guess.band_errors[parent].empty() ? guess.error : guess.band_errors[parent])[i];
      }
      const bool is_refined = refiner_ && &guess == &guesses_.back();
      const float deviation =
          is_refined ? kOfOwnSpread * static_cast<float>(guess.doubt[band][i]) + scale * kLeftByRefining * block
                     : own + scale * block;
      result.sharpness_.push_back(1 / (scale * kFloor + deviation));
    }
    result.low_masses_.push_back(result.mass_below(i, result.lows_[i]));
    result.high_masses_.push_back(result.mass_below(i, result.lows_[i] + result.width_));
  }
}

double NoiseModel::Band::mass_below(size_t block, float coefficient) const {
  const size_t count = model_->guesses_.size();
  double mass = kFloorDensity * coefficient;
  for (size_t h = 0; h < count; ++h) {
    const float distance = coefficient - static_cast<float>(model_->guesses_[h].mean[band_][block]);
    mass += model_->weights_[block * count + h] * mass_to(distance, sharpness_[block * count + h]);
  }
  return mass;
}

std::vector<float> NoiseModel::Band::next_odds() {
  constexpr double kLongestOdds = 1e7;
  std::vector<float> odds(lows_.size());
  middle_masses_.resize(lows_.size());
  const double least = kFloorDensity * width_ / 4;
  for (size_t i = 0; i < odds.size(); ++i) {
    const double middle = middle_masses_[i] = mass_below(i, lows_[i] + width_ / 2);
    const double ratio = std::max(middle - low_masses_[i], least) / std::max(high_masses_[i] - middle, least);
    odds[i] = static_cast<float>(std::clamp(ratio, 1 / kLongestOdds, kLongestOdds));
  }
  return odds;
}

void NoiseModel::Band::accept(ByteSpan bits) {
  width_ /= 2;
  for (size_t i = 0; i < lows_.size(); ++i) {
    (bits[i] ? low_masses_ : high_masses_)[i] = middle_masses_[i];
    if (bits[i]) lows_[i] += width_;
  }
}

// By parts, from the integral of the mass below.
float NoiseModel::Band::expected(size_t block) const {
  constexpr double kLeastMass = 1e-4;
  const size_t count = model_->guesses_.size();
  const float low = lows_[block];
  double area = kFloorDensity * width_ * (low + width_ / 2);
  double centre = 0;
  for (size_t h = 0; h < count; ++h) {
    const auto mean = static_cast<float>(model_->guesses_[h].mean[band_][block]);
    const float sharpness = sharpness_[block * count + h];
    const float weight = model_->weights_[block * count + h];
    area += weight * (area_to(low + width_ - mean, sharpness) - area_to(low - mean, sharpness));
    centre += weight * mean;
  }
  const double mass = high_masses_[block] - low_masses_[block];
  const double within = mass > kLeastMass ? (width_ * high_masses_[block] - area) / mass : centre - low;
  return low + std::clamp(static_cast<float>(within), 0.F, width_);
}

void NoiseModel::close(const std::vector<Band>& bands) {
  constexpr double kLeastChance = 1e-3;
  const size_t count = guesses_.size();
  for (const Band& band : bands) {
    std::vector<float>& decoded = decoded_[band.band_];
    decoded.resize(band.lows_.size());
    const float gain = gain_of(band.band_);
    for (size_t i = 0; i < decoded.size(); ++i) {
      decoded[i] = band.expected(i);
      for (size_t h = 0; h < count; ++h) {
        Guess& guess = guesses_[h];
        const auto mean = static_cast<float>(guess.mean[band.band_][i]);
        const float sharpness = band.sharpness_[i * count + h];
        const float low = band.lows_[i] - mean;
        const double chance = mass_to(low + band.width_, sharpness) - mass_to(low, sharpness);
        if (count > 1) guess.evidence[i] += std::log(static_cast<float>(chance + kLeastChance));
        // Within the interval the error is unknown, and stays near what was expected.
        const float unseen = std::min(1 / sharpness, band.width_ / 4);
        const float error = (std::abs(decoded[i] - mean) + 0.5F * unseen) / gain;
        guess.error_sum[i] += error;
        guess.band_errors[band.band_].push_back(error / share_of(band.band_));
      }
    }
    closed_share_ += share_of(band.band_);
    known_[band.band_] = {band.lows_, band.width_};
  }
  if (bands.empty()) return;
  if (refiner_) refine();
  for (Guess& guess : guesses_) {
    guess.error = smoothed(guess.error_sum, blocks_);
    for (float& error : guess.error) error /= closed_share_;
  }
  weigh();
}

Plane<float> NoiseModel::picture() const {
  Bands<float> bands = decoded_;
  for (int band = 0; band < kBands; ++band) {
    if (!bands[band].empty()) continue;
    bands[band].resize(blocks_.area());
    for (size_t i = 0; i < bands[band].size(); ++i) {
      for (size_t h = 0; h < guesses_.size(); ++h) {
        bands[band][i] += weights_[i * guesses_.size() + h] * static_cast<float>(guesses_[h].mean[band][i]);
      }
    }
  }
  return inverse_transform(bands, {blocks_.width * kBlockSide, blocks_.height * kBlockSide});
}

}  // namespace mvd::wynerziv::v1
